"""Starting and stopping the process that local jobs are forked from (see _warm.py)."""

import atexit
import os
import socket
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from memm._workflow._jobs import THREAD_VARIABLES

# Taken now, since `quote_python` may change it.
_WARM = [sys.executable, "-P", str(Path(__file__).with_name("_warm.py"))]


def start_warm_server() -> list[str] | None:
    """Return the command that runs a script warm, or None if jobs are to start afresh."""
    if not _is_wanted():
        return None
    folder = TemporaryDirectory()  # only this user can enter it
    address = str(Path(folder.name, "jobs"))
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # a TMPDIR whose path is too long for a socket
            return None
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [*_WARM, "--serve", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(THREAD_VARIABLES, "1"),  # a fork copies no threads
        )
    atexit.register(folder.cleanup)
    atexit.register(server.communicate)
    return [*_WARM, address]


def _is_wanted() -> bool:
    if choice := os.getenv("MEMM_WARM_START"):
        return choice != "0"
    # Profilers and the like hook into Python's start-up, and expect one for each job.
    folders = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    is_hooked = any(Path(folder, "sitecustomize.py").exists() for folder in folders)
    return sys.platform == "linux" and not is_hooked  # macOS's libraries do not survive a fork
