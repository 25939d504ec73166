"""Commands inside a network namespace with only loopback, the one place where LSL may run.

LSL's discovery multicasts and its sockets bind every interface.
"""

import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_LOOPBACK_UP = ("sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh")
# With its own process numbers too, so that nothing it starts outlives it.
_WAYS = (
    ("unshare", "-n", "--pid", "--fork", "--kill-child"),
    ("unshare", "-n", "--map-root-user", "--pid", "--fork", "--kill-child"),
    ("unshare", "-n"),
)


def run_isolated(*command, timeout=180):
    """Run `command` from the project's root, check that it succeeds, and return its result.

    Processes that must see each other's streams have to be started by that one command.
    """
    prefix, reason = _isolation()
    if not prefix:
        pytest.skip(reason)
    result = subprocess.run(
        [*prefix, *map(str, command)], cwd=ROOT, capture_output=True, text=True, timeout=timeout
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result


def call_isolated(function, *arguments, timeout=180):
    """Call a top-level function of a module under tests/ there, with its arguments as text."""
    path = Path(function.__code__.co_filename)
    code = "import runpy, sys; runpy.run_path(sys.argv[1])[sys.argv[2]](*sys.argv[3:])"
    command = (sys.executable, "-c", code, path, function.__name__, *arguments)
    return run_isolated(*command, timeout=timeout)


@cache
def _isolation():
    if not shutil.which("unshare"):
        return (), "LSL is only tested inside a network namespace, and there is no `unshare`"
    for way in _WAYS:
        prefix = (*way, *_LOOPBACK_UP)
        probe = subprocess.run([*prefix, "true"], capture_output=True, text=True)
        if probe.returncode == 0:
            break
    else:
        return (), f"no network namespace with loopback can be made: {probe.stderr.strip()}"
    loads = subprocess.run([*prefix, sys.executable, "-c", "import pylsl"], capture_output=True)
    return ((), "pylsl, the extra 'lsl', cannot be loaded") if loads.returncode else (prefix, "")
