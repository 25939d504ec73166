"""Many people's sessions in one dataset: a new recording's place, and a person's last model."""

import re
from pathlib import Path

from leanbci.errors import InputError, unknown
from leanbci.options import require
from leanbci.session import PARADIGMS
from leanbci.session.disk.folder import Folder, sessions_in
from leanbci.session.disk.journal import read_journal


def new_folder(root: Path, subject: str | None, session: str | None) -> Folder:
    """Without a `session`, the subject's next number. Nothing is made yet."""
    if subject is None:
        require(session is None, "--session", session, "--subject with it")
        folder = Folder(root)
    else:
        _check_dataset(root)
        subject = _label("--subject", "sub-", subject, root)
        home = root / f"sub-{subject}"
        if (home / "eeg").exists():
            raise InputError("has a recording outside any session", "Give another --subject.", home)
        session = _next_session(home) if session is None else session
        folder = Folder(root, subject, _label("--session", "ses-", session, home))
    folder.check_empty()
    return folder


def last_model(folder: Folder) -> Path:
    """Of the subject's latest finished session that left a model of imagery."""
    require(bool(folder.session), "--model", "last", "--subject with it, or a model's file")
    earlier = [each for each in sessions_in(folder.root) if each.result("model.h5").is_file()]
    people = sorted({each.subject for each in earlier})
    if people and folder.subject not in people:
        error = unknown("subject with a model", folder.subject, people)
        raise InputError(error.cause, f"{error.fix} A first session needs no --model.", folder.root)
    headers = {
        it: read_journal(it.journal).header for it in earlier if it.subject == folder.subject
    }
    if not (usable := [it for it in headers if PARADIGMS[headers[it].paradigm].decodes_imagery]):
        cause = f"holds no model of sub-{folder.subject} yet"
        raise InputError(cause, "Leave out --model for a first session.", folder.root)
    return max(usable, key=lambda it: (headers[it].started, it.session)).result("model.h5")


def _check_dataset(root: Path) -> None:
    if Folder(root).journal.exists():
        fix = "Give --out a new folder for the experiment."
        raise InputError("holds a single session, recorded without --subject", fix, root)
    if not (root / "dataset_description.json").exists() and any(root.glob("[!.]*")):
        fix = "Give --out a new folder, or the experiment's own."
        raise InputError("is not empty, and is no BIDS dataset", fix, root)


def _label(option: str, prefix: str, typed: str, parent: Path) -> str:
    label = typed.removeprefix(prefix)
    is_plain = re.fullmatch(r"[A-Za-z0-9]{1,40}", label) is not None
    require(is_plain, option, typed, "only letters and digits, as BIDS asks, such as 01 or anna")
    for other in (path.name.removeprefix(prefix) for path in parent.glob(f"{prefix}*/")):
        is_twin = other != label and other.lower().lstrip("0") == label.lower().lstrip("0")
        require(not is_twin, option, typed, f"'{other}', which is there, or a label unlike it")
    return label


def _next_session(home: Path) -> str:
    labels = [path.name.removeprefix("ses-") for path in home.glob("ses-*/")]
    return f"{max([len(labels), *(int(it) for it in labels if it.isdecimal())]) + 1:02d}"
