"""The study file, the settings, the versions and the inputs' hashes."""

import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.recordings.text import natural_order, read_text
from leanbci.report.blocks import Explained, Fold, Placed, Study, Verbatim
from leanbci.report.figures.common import where
from leanbci.report.sections import PROVENANCE
from leanbci.report.tables.table import Table


def provenance(study: Study) -> Iterator[Placed]:
    if study.file is not None:
        text, digest = read_text(study.file), store.sha256(study.file)
        blocks = f"SHA-256: {digest}", Verbatim(text)
        yield PROVENANCE, Fold(f"Study file: {study.file.name}", blocks)
    stored = {path: store.provenance(path) for path in study.results.files}
    if not stored:
        return
    settings = "The values in force, with the defaults and whatever the study file extends."
    hashes = "A file with the same SHA-256 is the same file, bit for bit."
    for table, guide, folded in (
        (_settings(study, stored), settings, True),
        (_inputs("Hashes of the recordings", stored, own=False), hashes, True),
        (_inputs("Hashes of the intermediate files", stored, own=True), hashes, True),
        (_versions(stored), "As loaded by the stages that wrote the results.", False),
    ):
        if table.rows:
            yield PROVENANCE, Explained(table, guide, folded)


def _settings(study: Study, stored: Mapping[Path, Mapping[str, Any]]) -> Table:
    rows = []
    for name, (run, *_) in where(study, lambda run: run.stored_model).items():
        seed = stored[run.model_file]["parameters"].get("seed", "") if run.model_file else ""
        parts = map(_in_words, (run.model.parameters, run.model.split))
        rows.append((name, run.method, ", ".join(run.classes), *parts, str(seed)))
    header = ("Analysis", "Method", "Classes", "Parameters", "Split", "Seed")
    return Table("Settings of each analysis", header, tuple(rows), "real")


def _in_words(settings: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{key}: {json.dumps(value, ensure_ascii=False, default=str)}"
        for key, value in settings.items()
    )


def _versions(stored: Mapping[Path, Mapping[str, Any]]) -> Table:
    versions = defaultdict(set)
    for each in stored.values():
        for name, version in each["versions"].items():
            versions[name].add(version)
    row = tuple(", ".join(sorted(each)) for each in versions.values())
    return Table("Versions", tuple(versions), (row,), "real")


def _inputs(title: str, stored: Mapping[Path, Mapping[str, Any]], own: bool) -> Table:
    """Paths are relative, since the page gets mailed."""
    root = os.path.commonpath([path.resolve().parent for path in stored])
    readers: dict[tuple[str, str], str] = {}
    for path, each in stored.items():
        for source in each["inputs"]:
            if source["file"].endswith(".h5") == own:
                reader = path.resolve().relative_to(root).as_posix()
                readers.setdefault((source["file"], source["sha256"]), reader)
    rows = [(reader, *source) for source, reader in readers.items()]
    rows.sort(key=lambda row: natural_order(row[0]))
    return Table(title, ("First read for", "File", "SHA-256"), tuple(rows), "real")
