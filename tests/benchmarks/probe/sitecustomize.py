"""Python loads this by itself when its folder is on PYTHONPATH: it logs what a process cost."""

import atexit
import os
import sys
from importlib import _bootstrap
from time import process_time

start_up = process_time()  # the interpreter's own, and then every import's
depth = 0
find_and_load = _bootstrap._find_and_load


def timed_import(*arguments):
    global start_up, depth
    started, depth = process_time(), depth + 1
    try:
        return find_and_load(*arguments)
    finally:
        depth -= 1
        if depth == 0:
            start_up += process_time() - started


@atexit.register
def log_costs():
    stage = sys.argv[1] if "leanbci" in (*sys.orig_argv, sys.argv[0]) else "snakemake"
    stage = "report's helpers" if "joblib" in " ".join(sys.orig_argv) else stage
    with open("/proc/self/status") as status:  # noqa: PTH123 - pathlib would count as an import
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    log = os.open(os.environ["LEANBCI_COSTS"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    os.write(log, f"{stage},{process_time()},{start_up},{peak / 1000}\n".encode())


def forget_start_up():
    """A job that the job server forks has none, and its processor time starts from zero."""
    global start_up
    start_up = 0.0
    if "leanbci.cli.job_server" in sys.orig_argv:  # it ends without the handlers of atexit
        end = os._exit
        os._exit = lambda status: (log_costs(), end(status))


os.register_at_fork(after_in_child=forget_start_up)
_bootstrap._find_and_load = timed_import
