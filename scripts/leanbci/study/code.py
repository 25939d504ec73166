"""Fingerprints of code and data. Snakemake reruns a job when one among its parameters changes."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from leanbci import store
from leanbci.project import PACKAGE


def content_hash(path: Path) -> str:
    """Empty for a file that cannot be read, whose job will then say why."""
    try:
        return store.remembered_sha256(path)
    except OSError:
        return ""


@cache
def fingerprint(*modules: str, folders: tuple[str, ...] = ()) -> str:
    """Of `modules`, all they import from leanbci, and every file in the package's `folders`."""
    whole = [path for name in folders for path in (PACKAGE / name).rglob("*.*")]
    roots = [*_files(modules), *(path for path in whole if "__pycache__" not in path.parts)]
    digest = hashlib.sha256()
    for path in sorted(_closure(roots)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _closure(roots: Iterable[Path]) -> set[Path]:
    found, pending = set(), list(roots)
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported(path)
    return found


@cache
def _imported(path: Path) -> tuple[Path, ...]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes() if path.suffix == ".py" else "")):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return tuple(_files(names))


def _files(modules: Iterable[str]) -> Iterator[Path]:
    for package, *parts in (module.split(".") for module in modules):
        if package == "leanbci":
            stem = PACKAGE.joinpath(*parts)
            yield from filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
