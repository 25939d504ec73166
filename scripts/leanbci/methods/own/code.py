"""The user's code behind `FILE.py:NAME` or `package.module:NAME`, and the errors that it raises."""

import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from leanbci.errors import InputError, unknown
from leanbci.project import PACKAGE

_ONE_AT_A_TIME = threading.RLock()  # our folds run on threads, which the user's code may not bear
_loaded: dict[str, tuple[Path, bytes]] = {}  # module -> its file, and the text that was run


class OwnCodeError(InputError):
    """The user's code raised an error. Its traceback comes first, and its last line says it all."""

    trace = ""

    def __str__(self) -> str:
        return f"your classifier failed.\n{self.trace}{InputError(self.cause)}"


@contextmanager
def running(source: str, doing: str) -> Iterator[None]:
    """Around each call into the user's code."""
    with _ONE_AT_A_TIME:
        try:
            yield
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            report = traceback.TracebackException.from_exception(error)
            report.stack[:] = [
                it for it in report.stack if PACKAGE not in Path(it.filename).parents
            ]
            cause = f"{source} raised {type(error).__name__} while {doing}: {error}"
            failure = OwnCodeError(cause)
            failure.trace = "".join(report.format())
            raise failure from error


def is_own(method: str) -> bool:
    return ":" in method


def file_of(source: str) -> Path | None:
    """None where `source` names a module."""
    place = source.rpartition(":")[0]
    return Path(place).expanduser() if place.endswith(".py") else None


def defining_file(source: str) -> Path:
    """The file that has the code, found without running it. Its package's `__init__` does run."""
    place, _, name = source.rpartition(":")
    if not name.isidentifier() or not place:
        raise InputError(f"the method '{source}' is not FILE.py:NAME or package.module:NAME")
    if file := file_of(source):
        if not file.is_file():
            raise InputError(f"the method's file {file} is not there", "Check the path.")
        return file
    search_also(Path.cwd())
    try:
        spec = find_spec(place)
    except (ImportError, ValueError):
        spec = None
    if spec is None or spec.origin is None:
        fix = f"Install it, or give its file, as in mine.py:{name}."
        raise InputError(f"the method's module '{place}' cannot be found", fix)
    return Path(spec.origin)


def resolve(source: str) -> Any:
    """Run the user's code, and return what it calls NAME."""
    place, _, name = source.rpartition(":")
    file = defining_file(source)
    with running(source, "it was imported"):
        module = load_file(file) if file_of(source) else import_module(place)
    if not hasattr(module, name):
        raise unknown(f"name in {place}", name, (it for it in vars(module) if it[0] != "_"))
    return getattr(module, name)


def search_also(folder: Path) -> None:
    """Last, so that no file of the user's hides a library."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def load_file(file: Path, name: str = "") -> ModuleType:
    """As a module that can import those beside it. It is run again only once it has changed."""
    file = file.resolve()
    search_also(file.parent)
    name, text = name or _module_name(file), file.read_bytes()
    if _loaded.get(name) != (file, text) or name not in sys.modules:
        spec = spec_from_file_location(name, file)
        assert spec is not None
        sys.modules[name] = module = module_from_spec(spec)
        _loaded[name] = file, b""
        # Not by its loader, whose cached bytecode misses an edit made within the same second.
        exec(compile(text, file, "exec"), vars(module))
        _loaded[name] = file, text
    return sys.modules[name]


def loaded_file(module: str) -> Path | None:
    """The file from which `load_file` made that module, if it did."""
    return _loaded[module][0] if module in _loaded else None


def _module_name(file: Path) -> str:
    """The file's own, so that worker processes can import it, unless another module has that."""
    name = file.stem.replace(".", "_")
    if name in _loaded:
        return name
    if name in sys.modules:
        rival = getattr(sys.modules[name], "__file__", None)
    else:
        rival = spec.origin if (spec := find_spec(name)) else str(file)
    return name if rival and Path(rival).resolve() == file else f"own_{name}"
