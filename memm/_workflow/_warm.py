"""Starting local jobs warm: one process imports the libraries, and forks itself for each job.

A small job otherwise spends most of its time on imports. Snakemake still starts a process for
each job, but that only stands in for the fork: it ends as the fork does, and the other way round.
This file is run as a script, for both parts, so it imports nothing of memm's.
"""

import ast
import gc
import json
import os
import runpy
import select
import signal
import socket
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

# What a script's jobs import only once they are at work.
_LATE_IMPORTS = {"imaging_read.py": ["nilearn.signal"], "mediation_splits.py": ["pyarrow.dataset"]}
_KILLED = 128 + signal.SIGKILL


def serve(listener: socket.socket) -> None:
    """Fork for each request, until standard input closes because Snakemake has ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.disable()  # imports make little garbage, and looking for it takes a tenth of their time
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with suppress(OSError, ValueError), listener.accept()[0] as connection:
            request = json.loads(connection.makefile().readline())
            _import_for(Path(request["script"]))
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _run(request["script"], request["environment"], connection)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while os.wait():
            pass
    os._exit(0)


def _import_for(script: Path) -> None:
    with suppress(Exception):  # the job will meet the same error, and report it
        for node in ast.parse(script.read_bytes()).body:
            if isinstance(node, ast.ImportFrom) and node.module:
                __import__(node.module, fromlist=[alias.name for alias in node.names])
        for name in _LATE_IMPORTS.get(script.name.partition(".")[2], []):
            import_module(name)


def _run(script: str, environment: dict[str, str], connection: socket.socket) -> NoReturn:
    status = 1
    try:
        connection.sendall(b"\0")
        threading.Thread(target=_die_with, args=[connection], daemon=True).start()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.environ.update(environment)
        gc.enable()
        runpy.run_path(script, run_name="__main__")
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            connection.sendall(bytes([status % 256]))
        os._exit(status)


def _die_with(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.recv(1)
    os.kill(os.getpid(), signal.SIGKILL)


def stand_in(address: str, script: str) -> int:
    """Have the server run `script`, and return its status. Without a server, run it here."""
    with socket.socket(socket.AF_UNIX) as connection:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        with suppress(OSError):
            connection.connect(address)
            request = {"script": script, "environment": dict(os.environ)}
            connection.sendall(json.dumps(request).encode() + b"\n")
            if connection.recv(1):
                # Ctrl-C reaches the fork too, which must have time to clear up.
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                return _status_from(connection)
    os.execv(sys.executable, [sys.executable, script])


def _status_from(connection: socket.socket) -> int:
    try:
        return connection.recv(1)[0]
    except (OSError, IndexError):
        return _KILLED


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve(socket.socket(fileno=int(sys.argv[2])))
    else:
        sys.exit(stand_in(*sys.argv[1:]))
