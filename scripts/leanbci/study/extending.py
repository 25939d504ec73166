"""A study file with the studies that it extends merged in."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from leanbci.errors import InputError, unknown
from leanbci.project import STUDIES
from leanbci.recordings.yaml_file import read_yaml

_NEEDS = {"analyses": "datasets", "tables": "analyses", "claims": "analyses"}


def find_study(name: str | Path, beside: Path = Path()) -> Path:
    """A study file, or the shipped study of that name."""
    shipped = {path.stem: path for path in sorted(STUDIES.glob("*.yaml"))}
    if (beside / name).is_file():
        return beside / name
    if str(name) in shipped:
        return shipped[str(name)]
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise InputError("no such study file", "Check the path.", beside / name)
    raise unknown("study", name, shipped)


def with_bases(file: Path, extended_by: tuple[Path, ...] = ()) -> dict[str, Any]:
    if file.resolve() in extended_by:
        raise InputError("extends itself", "Remove the loop from `extends`.", file)
    raw = read_yaml(file)
    bases = raw.pop("extends", None) or []
    inherited: dict[str, Any] = {}
    for base in bases if isinstance(bases, list) else [bases]:
        found = find_study(str(base), file.parent)
        inherited = merged(inherited, with_bases(found, (*extended_by, file.resolve())))
    return _without_orphans(merged(inherited, raw), inherited)


def _without_orphans(study: dict[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """Removing a dataset removes the inherited analyses of it, and those their dependants."""
    for section, needs in _NEEDS.items():
        parts = [each.get(key) for each in (study, base) for key in (section, needs)]
        if not all(isinstance(part, dict) for part in parts):
            continue  # nothing is inherited, or the schema will say what is wrong
        removed = [name for name in base[needs] if name not in study[needs]]
        study[section] = dict(study[section])  # it may still be the base's own
        for name, entry in list(study[section].items()):
            if entry == base[section].get(name) and _names_any(entry, section, removed):
                study[section][name] = _on_other_datasets(entry, removed)
                if not study[section][name]:
                    del study[section][name]
    return study


def _names_any(entry: Any, section: str, names: list[str]) -> bool:
    """Whether an analysis's dataset, or an analysis of a table or a claim, is among `names`."""
    if section != "tables":
        key = "dataset" if section == "analyses" else "compare"
        entry = entry.get(key) if isinstance(entry, dict) else None
    named = list(entry.values()) if isinstance(entry, dict) else entry
    return any(each in names for each in (named if isinstance(named, list) else [named]))


def _on_other_datasets(entry: Any, removed: list[str]) -> dict[str, Any] | None:
    """What is left of an analysis of several datasets. Of anything else, nothing is."""
    listed = entry.get("dataset") if isinstance(entry, dict) else None
    if not (isinstance(listed, list) and (kept := [it for it in listed if it not in removed])):
        return None
    changes = {key: each for key, each in entry.get("per_dataset", {}).items() if key in kept}
    return entry | {"dataset": kept, "per_dataset": changes}


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key, null removes an inherited key, and anything else replaces."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            result[key] = merged(base[key], value)
        elif value is None and key in base:
            del result[key]
        else:
            result[key] = value
    return result
