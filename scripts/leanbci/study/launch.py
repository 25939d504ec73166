"""Runs `leanbci ARGUMENTS` for a job: by the job server if one is ready, and else as usual.

This file is run as a script, without site-packages, and so starts in two hundredths of a second.
"""

import marshal
import os
import socket
import sys

SERVER = "LEANBCI_JOB_SERVER"  # the environment variable with the path of its socket
LENGTH = 8  # bytes that give the request's


def main(arguments: list[str]) -> int:
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(os.environ[SERVER])
    except (AttributeError, KeyError, OSError):
        # -P keeps the user's folder from shadowing a module.
        os.execv(sys.executable, [sys.executable, "-P", "-m", "leanbci", *arguments])
    request = marshal.dumps((arguments, os.getcwd(), dict(os.environ)))  # noqa: PTH109
    socket.send_fds(connection, [len(request).to_bytes(LENGTH)], [0, 1, 2])
    connection.sendall(request)
    if status := connection.recv(1):
        return status[0]
    print("Error: the job was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
