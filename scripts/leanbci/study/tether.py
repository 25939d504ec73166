"""Runs a command so that it ends, with all that it started, when this process does in any way.

A killed process can do nothing about its children. So this file runs as a script between the two,
and waits on a pipe from the parent: a byte is a signal to pass on, and the pipe's end is the end.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any


def call(command: Sequence[str], grace: float, **options: Any) -> int:
    """`subprocess.call`. A signal to end raises KeyboardInterrupt, once the command has ended.

    With `grace`, the command is first interrupted, and has so many seconds before it is killed.
    """
    script = [sys.executable, "-I", __file__, str(grace), *command]
    with subprocess.Popen(
        script, bufsize=0, stdin=subprocess.PIPE, start_new_session=True, **options
    ) as tether:

        def suspend(*_: object) -> None:
            assert tether.stdin
            tether.stdin.write(bytes([signal.SIGSTOP]))
            os.kill(os.getpid(), signal.SIGSTOP)
            tether.stdin.write(bytes([signal.SIGCONT]))

        endings = [signal.SIGINT, signal.SIGTERM]
        endings += [signal.SIGHUP] * (signal.getsignal(signal.SIGHUP) != signal.SIG_IGN)  # nohup
        handlers: dict[int, Any] = dict.fromkeys(endings, signal.default_int_handler)
        handlers[signal.SIGTSTP] = suspend
        before = {number: signal.signal(number, handlers[number]) for number in handlers}
        try:
            return tether.wait()
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
            tether.communicate()  # closes the pipe


def _hold(grace: float, command: Sequence[str]) -> int:
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, process_group=0)

    def follow_parent() -> None:
        with suppress(ProcessLookupError):
            while number := os.read(0, 1):
                os.killpg(process.pid, number[0])
            os.killpg(process.pid, signal.SIGINT if grace else signal.SIGKILL)
            time.sleep(grace)
            process.kill()

    threading.Thread(target=follow_parent, daemon=True).start()
    status = process.wait()
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    sys.exit(_hold(float(sys.argv[1]), sys.argv[2:]))
