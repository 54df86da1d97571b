"""On PYTHONPATH, this does to a run what the environment asks. Each value is a regular expression.

KILL_BEFORE      kill the whole run just before this file would take its final name
KILL_AT_REMOVAL  kill it just before this file would be removed
DIE_BEFORE       end one job at that moment, without a word, as a lack of memory does
NEVER_OPEN       end the process if it opens this file
JOURNAL          (a path) lists each file that is finished
"""

import os
import re
import signal
import sys


def is_named(variable, path):
    if variable not in os.environ or not isinstance(path, str | os.PathLike):
        return False
    return re.match(os.environ[variable], os.path.relpath(path, os.environ["PROJECT"]))


def watch(event, arguments):
    if event == "os.rename" and ".partial-" in str(arguments[0]):
        if is_named("KILL_BEFORE", arguments[1]):
            os.killpg(0, signal.SIGKILL)
        if is_named("DIE_BEFORE", arguments[1]):
            os._exit(137)
        if "JOURNAL" in os.environ:
            with open(os.environ["JOURNAL"], "a") as journal:  # noqa: PTH123
                print(os.path.relpath(arguments[1], os.environ["PROJECT"]), file=journal)
    elif event == "os.remove" and is_named("KILL_AT_REMOVAL", arguments[0]):
        os.killpg(0, signal.SIGKILL)
    elif event == "open" and arguments[0] and is_named("NEVER_OPEN", arguments[0]):
        os._exit(3)


sys.addaudithook(watch)
