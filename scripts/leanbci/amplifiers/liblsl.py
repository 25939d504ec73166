"""pylsl, which is an optional extra and loads a native library."""

import os
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from leanbci.errors import InputError

_SETTINGS_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")


@cache
def pylsl() -> Any:
    try:
        module = import_module("pylsl")
    except ImportError as error:
        cause = "LSL needs the package pylsl, which is not installed"
        raise InputError(cause, "Install it: pip install 'leanbci[lsl]'.") from error
    except (RuntimeError, OSError) as error:
        fix = "Install liblsl, or set PYLSL_LIB to its path."
        raise InputError("pylsl cannot load its library, liblsl", fix) from error
    # liblsl logs over the cursor and repeats our messages. A laboratory's own settings stay.
    files = (Path(os.path.expanduser(name)) for name in _SETTINGS_FILES)  # noqa: PTH111
    if "LSLAPICFG" not in os.environ and not any(file.exists() for file in files):
        with suppress(AttributeError, NotImplementedError):
            module.set_config_content("[log]\nlevel = -3\n")
    return module


def clock() -> float:
    """Now, in seconds on this machine's LSL clock."""
    return pylsl().local_clock()
