"""Paths as Snakemake may see them. It takes {this} for a wildcard and <this> for a variable."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from leanbci.errors import InputError

_LINKS = Path(".snakemake", "leanbci-links")
_SPECIAL = re.compile("[{}<>]")


def plain_name(name: str) -> str:
    """A subject's name as it stands in the names of the files that a study makes."""
    return re.sub(_SPECIAL, lambda match: f"%{ord(match[0]):X}", name)


def plain_path(path: Path) -> Path:
    """The same file by a path with no bracket: from the working folder, or else by a link."""
    if _SPECIAL.search(str(path)) and path.is_relative_to(Path.cwd()):
        path = path.relative_to(Path.cwd())
    for part in (path, *path.parents):
        if _SPECIAL.search(part.name):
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


def _link_to(target: Path) -> Path:
    link = _LINKS / hashlib.sha256(os.fsencode(target)).hexdigest()[:16]
    _LINKS.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(target)
    return link
