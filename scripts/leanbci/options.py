"""From users' names and plain values to checked objects."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Generic, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from leanbci.errors import InputError, unknown

T = TypeVar("T")
_IN_WORDS = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
_IN_WORDS[Path] = "a path"


class Registry(Generic[T]):
    """Names mapped to "module:attribute", imported only when asked for."""

    def __init__(self, kind: str, entries: Mapping[str, str]) -> None:
        self.kind, self._entries = kind, entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __getitem__(self, name: str) -> T:
        return getattr(import_module(self.module(name)), self._entries[name].partition(":")[2])

    def module(self, name: str) -> str:
        if name not in self._entries:
            raise unknown(self.kind, name, self._entries)
        return self._entries[name].partition(":")[0]

    def modules(self) -> list[str]:
        return list(dict.fromkeys(map(self.module, self)))

    def name_of(self, cls: type[Any]) -> str | None:
        """The name under which a class is registered, found without importing the others."""
        place = f"{cls.__module__}:{cls.__qualname__}"
        return next((name for name, entry in self._entries.items() if entry == place), None)


def option_names(cls: type[Any]) -> list[str]:
    return [field.name for field in dataclasses.fields(cls)]


def build(cls: type[T], options: Mapping[str, Any], owner: str) -> T:
    """The dataclass `cls` from values as YAML or JSON give them, refusing wrong keys and types."""
    hints = get_type_hints(cls)
    values = {}
    for key, value in options.items():
        if key not in option_names(cls):
            raise unknown(f"option of {owner}", key, option_names(cls))
        try:
            values[key] = _convert(value, hints[key])
        except TypeError:
            cause = f"option '{key}' of {owner} is {value!r}"
            raise InputError(cause, f"Give {_describe(hints[key])}.") from None
    return cls(**values)


def require(holds: bool, name: str, value: object, wanted: str) -> None:
    """Refuse an option's value, saying what would work."""
    if not holds:
        raise InputError(f"'{name}' is {value!r}", f"Give {wanted}.")


def _convert(value: Any, hint: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if hint is Any or (origin is Literal and value in arguments):
        return value
    if origin in (Union, UnionType):
        return _convert_to_first(value, arguments)
    if origin is tuple and isinstance(value, list | tuple):
        hints = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        if len(hints) == len(value):
            return tuple(map(_convert, value, hints))
    if origin is tuple and arguments[-1] is ... and isinstance(value, str | int | float):
        return (_convert(value, arguments[0]),)
    if origin is dict and isinstance(value, Mapping):
        return {str(key): _convert(item, arguments[1]) for key, item in value.items()}
    return _convert_scalar(value, hint)


def _convert_to_first(value: Any, hints: tuple[Any, ...]) -> Any:
    for hint in hints:
        with suppress(TypeError):
            return _convert(value, hint)
    raise TypeError


def _convert_scalar(value: Any, hint: Any) -> Any:
    if hint is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if hint is str and type(value) is int:
        return str(value)
    if hint in (int, str, bool, NoneType) and type(value) is hint:
        return value
    if hint is Path and isinstance(value, Path):
        return value
    raise TypeError


def _describe(hint: Any) -> str:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (Union, UnionType):
        return " or ".join(_describe(part) for part in arguments if part is not NoneType)
    if origin is tuple:
        count = "" if arguments[-1] is ... else f" of {len(arguments)} items"
        return f"a list{count}, each {_describe(arguments[0])}"
    if origin is dict:
        return f"a mapping from names to {_describe(arguments[1])}"
    return _IN_WORDS[hint]
