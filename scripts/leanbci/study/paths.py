"""Paths as Snakemake may see them. It takes braces for a wildcard, and cannot escape them."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from leanbci.errors import InputError

_LINKS = Path(".snakemake", "leanbci-links")


def plain_name(name: str) -> str:
    """A subject's name as it stands in the names of the files that a study makes."""
    return name.replace("{", "%7B").replace("}", "%7D")


def plain_path(path: Path) -> Path:
    """The same file by a path with no brace: from the working folder, or else through a link."""
    if _has_braces(str(path)) and path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    for part in (path, *path.parents):
        if _has_braces(part.name):
            return _link_to(part.absolute()) / path.relative_to(part)
    return path


def plain_folder(folder: Path) -> Path:
    """For a folder that jobs write into: nothing can be made through a link that leads nowhere."""
    plain = plain_path(folder)
    if plain.is_relative_to(_LINKS):
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot be made ({error.strerror})"
            raise InputError(cause, "Choose another folder.", folder) from error
    return plain


def _has_braces(text: str) -> bool:
    return "{" in text or "}" in text


def _link_to(target: Path) -> Path:
    link = _LINKS / hashlib.sha256(os.fsencode(target)).hexdigest()[:16]
    _LINKS.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(target)
    return link
