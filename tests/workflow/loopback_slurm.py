"""Run a command against a SLURM of two nodes, of two CPUs each, that nothing outside can reach.

Usage, as root: python loopback_slurm.py SCRATCH [--lose-a-node-at FILE] COMMAND...

A node is lost, with its jobs, once a file that matches the pattern FILE exists.
"""

import glob
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

PROGRAMS = ("ip", "mount", "munged", "sbatch", "slurmctld", "slurmd", "unshare")
# The daemons listen on every address, so they get a network of their own. The PID namespace
# ends them, and any job, with this script.
ISOLATION = ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc"]
NODES = ("node1", "node2")


def configuration(scratch):
    host = socket.gethostname().partition(".")[0]
    settings = {
        "ClusterName": "memm",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "SlurmUser": "root",
        "AuthInfo": f"socket={scratch}/auth",
        "StateSaveLocation": scratch,
        "SlurmdSpoolDir": scratch / "%n",
        "SlurmctldPidFile": scratch / "controller.pid",
        "SlurmdPidFile": scratch / "%n.pid",
        "SlurmdTimeout": 30,
        "JobCompType": "jobcomp/filetxt",
        "JobCompLoc": scratch / "finished-jobs.txt",
        "JobRequeue": 0,  # so that the workflow, not SLURM, must recover a lost job
        "MailProg": "/bin/true",
        "MinJobAge": 86400,  # without accounting, only squeue remembers a finished job
        "ProctrackType": "proctrack/linuxproc",
        "SchedulerParameters": "batch_sched_delay=0",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU_Memory,CR_LLN",  # spread jobs over the nodes
        "SlurmdParameters": "config_overrides",
    }
    lines = [f"{key}={value}" for key, value in settings.items()]
    lines += [
        f"NodeName={node} NodeHostname={host} NodeAddr=127.0.0.1 Port={port} CPUs=2 RealMemory=8000"
        for port, node in enumerate(NODES, 17001)
    ]
    return "\n".join([*lines, "PartitionName=test Nodes=ALL Default=YES MaxTime=600", ""])


def wait_until(is_ready, what):
    deadline = time.monotonic() + 60
    while not is_ready():
        if time.monotonic() > deadline:
            sys.exit(f"{what} did not start: see the logs in the scratch folder")
        time.sleep(0.2)


def said_by(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


def lose_a_busy_node(daemons, pattern):
    """Kill a node's daemon and all that runs on it, as a power cut would."""
    while not (glob.glob(pattern) and (busy := said_by("squeue", "-ht", "R", "-o", "%N"))):  # noqa: PTH207
        time.sleep(0.2)
    doomed = [psutil.Process(daemons[busy[0]].pid)]
    for job in said_by("squeue", "-hw", busy[0], "-o", "%i"):
        for step in psutil.process_iter(["cmdline"]):  # only this namespace's are visible
            if " ".join(step.info["cmdline"] or []).startswith(f"slurmstepd: [{job}."):
                doomed += [step, *step.children(recursive=True)]
    for process in doomed:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def serve(scratch, command):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # The resolver answers only if some address other than 127.0.0.1 is configured.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    for node in NODES:
        (scratch / node).mkdir(parents=True)
    (scratch / "slurm.conf").write_text(configuration(scratch))
    (scratch / "key").touch(0o600)
    (scratch / "key").write_bytes(os.urandom(128))
    # Snakemake's job steps drop SLURM_CONF, so the config must lie where SLURM expects it.
    subprocess.run(["mount", "--bind", scratch, "/etc/slurm"], check=True)

    def start(*words):
        with (scratch / f"{words[0]}.log").open("a") as log:
            return subprocess.Popen(words, stdout=log, stderr=log)

    files = {"key-file": "key", "socket": "auth", "pid-file": "auth.pid", "seed-file": "seed"}
    start("munged", "-F", "--force", *(f"--{k}={scratch / v}" for k, v in files.items()))
    wait_until((scratch / "auth").exists, "munged")
    start("slurmctld", "-D", "-c")
    daemons = {node: start("slurmd", "-D", "-N", node) for node in NODES}
    wait_until(lambda: said_by("sinfo", "-hNo", "%T") == ["idle"] * len(NODES), "SLURM")
    if command[0] == "--lose-a-node-at":
        threading.Thread(target=lose_a_busy_node, args=(daemons, command[1]), daemon=True).start()
        command = command[2:]
    return subprocess.run(command).returncode


if __name__ == "__main__":
    if sys.argv[1] != "--isolated" or os.getpid() != 1:
        os.execvp("unshare", [*ISOLATION, sys.executable, __file__, "--isolated", *sys.argv[1:]])
    sys.exit(serve(Path(sys.argv[2]).absolute(), sys.argv[3:]))
