"""The error that users see, with the file, the cause and the fix on one line; and the warning."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike
from pathlib import Path

_MOST_NAMES_LISTED = 24


class InputError(ValueError):
    """Something the user supplied cannot be used. Commands print it without a traceback.

    Parameters
    ----------
    cause : str
        What is wrong.
    fix : str, optional
        What to do about it.
    file : path, optional
        The file at fault. All three are attributes too.

    Examples
    --------
    >>> try:
    ...     leanbci.read("absent.edf")
    ... except leanbci.InputError as error:
    ...     print(error.cause)
    no such file
    """

    def __init__(self, cause: str, fix: str = "", file: str | PathLike[str] | None = None) -> None:
        super().__init__(cause, fix, file)
        self.cause, self.fix, self.file = cause, fix, file

    def __str__(self) -> str:
        where = f"{self.file}: " if self.file else ""
        return " ".join(f"{where}{self.cause.rstrip('.')}. {self.fix}".split())


class LeanbciWarning(UserWarning):
    """Something about a result needs attention. Commands print it as a note instead.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=leanbci.LeanbciWarning):
    ...     predictions = leanbci.predict("starter", "sim/B0103T.gdf")
    """


def warn(notes: Iterable[str]) -> None:
    """At the line that called the caller."""
    for note in notes:
        warnings.warn(note, LeanbciWarning, stacklevel=3)


@contextmanager
def blame(file: str | PathLike[str]) -> Iterator[None]:
    """Name `file` in the errors of numerical code, which knows no files."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a name that is not one of `valid`, offering the nearest that is."""
    names = list(valid)
    by_lower_case = {known.lower(): known for known in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""
    listed = first_few(names, _MOST_NAMES_LISTED)
    return InputError(f"unknown {kind} '{name}'", f"{hint}Valid: {listed or 'none'}.")


def is_broken_link(path: Path) -> bool:
    return path.is_symlink() and not path.exists()


def refuse_broken_links(paths: Iterable[Path]) -> None:
    for path in filter(is_broken_link, paths):
        fix = "Fetch its content, as with `datalad get`, or mend the link."
        raise InputError(f"is a link to {path.readlink()}, which is not there", fix, path)


def first_few(items: Sequence[object], most: int) -> str:
    """A list for a message, which ends in dots if it has more than `most` items."""
    listed = ", ".join(map(str, items[:most]))
    return f"{listed}, ..." if len(items) > most else listed
