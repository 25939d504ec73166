"""No command: it starts a study's jobs without their imports, which outlast most of their work.

The server imports the stages once, and forks for each job that `study/launch.py` hands over. A job
is still one click command in a process of its own, with its caller's folder, environment and
streams. Only this user can reach the socket. The server ends with Snakemake, and a job with its
caller. LEANBCI_JOB_SERVER=off does without it.
"""

import gc
import marshal
import os
import select
import shutil
import signal
import socket
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from leanbci.cli import BLAS_THREADS, main
from leanbci.study.launch import LENGTH

_STAGES = ("simulate", "epoch", "erd", "features", "select", "crossval", "transfer", "tables")
_LIBRARIES = ("scipy.io", "scipy.signal", "mne.io.edf", "mne.io.fiff", "mne.channels", "pandas")


def serve(path: Path, libraries: Sequence[str] = ()) -> None:
    """Until the standard input ends, as it does however Snakemake ends."""
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))  # a process with threads cannot fork
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # ended jobs need no waiting for
    try:
        with socket.create_server(str(path), family=socket.AF_UNIX) as listener:
            _import_all(libraries)  # jobs wait for that, and do not each do the same meanwhile
            while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
                with listener.accept()[0] as caller:
                    if os.fork() == 0:
                        listener.close()
                        _be_a_job(caller)
    finally:
        shutil.rmtree(path.parent, ignore_errors=True)


def _import_all(libraries: Sequence[str]) -> None:
    from leanbci.datasets import SOURCES
    from leanbci.evaluation import PROTOCOLS
    from leanbci.methods import METHODS
    from leanbci.report.tables import TABLES
    from leanbci.simulation import SIMULATORS

    for name in (*_LIBRARIES, *libraries, *(f"leanbci.cli.{stage}" for stage in _STAGES)):
        import_module(name)
    for registry in (METHODS, PROTOCOLS, SOURCES, SIMULATORS, TABLES):
        for name in registry:
            import_module(registry.module(name))
    gc.freeze()  # or each job's collector would walk, and so copy, all of it


def _be_a_job(caller: socket.socket) -> NoReturn:
    try:
        status = _run(_take_over(caller))
        sys.stdout.flush()
        sys.stderr.flush()
        signal.signal(signal.SIGIO, signal.SIG_IGN)
        caller.sendall(bytes([status]))
    finally:
        os._exit(0)


def _take_over(caller: socket.socket) -> list[str]:
    """The caller's streams, folder and environment. Returns its arguments."""
    import fcntl

    length, streams, *_ = socket.recv_fds(caller, LENGTH, 3)
    request = caller.recv(int.from_bytes(length), socket.MSG_WAITALL)
    arguments, folder, environment = marshal.loads(request)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    # The caller sends no more. When it is killed, the socket raises SIGIO, which ends this process.
    fcntl.fcntl(caller, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(caller, fcntl.F_SETFL, os.O_ASYNC)
    if select.select([caller], [], [], 0)[0]:
        raise ConnectionAbortedError
    return arguments


def _run(arguments: list[str]) -> int:
    sys.argv = ["leanbci", *arguments]
    try:
        main(arguments, prog_name="leanbci")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except Exception:  # with --debug
        traceback.print_exc()
    return 1


if __name__ == "__main__":
    serve(Path(sys.argv[1]), sys.argv[2:])
