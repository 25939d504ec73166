"""Fingerprints of code and data. Snakemake reruns a job when one among its parameters changes."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from leanbci import store
from leanbci.methods.own.code import defining_file, file_of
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


@cache
def own_fingerprint(source: str) -> str:
    """Of the file that has a user's classifier, and all that it imports from its own project."""
    file = defining_file(source)
    depth = 0 if file_of(source) else source.partition(":")[0].count(".")
    root = file.absolute().parents[depth + (file.name == "__init__.py" and not file_of(source))]
    is_installed = root.name in ("site-packages", "dist-packages")
    files = [file] if is_installed else sorted(_closure([file.absolute()], root))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def _closure(files: Iterable[Path], root: Path = PACKAGE.parent) -> set[Path]:
    found, pending = set(), list(files)
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending += _imported(path, root)
    return found


@cache
def _imported(path: Path, root: Path) -> tuple[Path, ...]:
    try:
        tree = ast.parse(path.read_bytes() if path.suffix == ".py" else "")
    except (SyntaxError, ValueError):  # the job will show that
        return ()
    files: list[Path] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            module = node.module or ""
            names = [module, *(f"{module}.{alias.name}" for alias in node.names)]
            files += _files(names, path.parents[node.level - 1] if node.level else root)
        elif isinstance(node, ast.Import):
            files += _files([alias.name for alias in node.names], root)
    return tuple(files)


def _files(modules: Iterable[str], root: Path = PACKAGE.parent) -> Iterator[Path]:
    """Those of `modules` under `root`. Where we are installed, other libraries lie there too."""
    for parts in (module.split(".") for module in modules):
        if root != PACKAGE.parent or parts[0] == "leanbci":
            stem = root.joinpath(*parts)
            yield from filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))
