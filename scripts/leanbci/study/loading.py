"""From a study file to a checked `Study`."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from leanbci.datasets import SOURCES
from leanbci.datasets.base import Source
from leanbci.errors import InputError, blame, unknown
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.options import build
from leanbci.project import ROOT, STUDIES
from leanbci.report.tables import labelled_rows, layout_of, matched_rows
from leanbci.report.tables.roles import Facts
from leanbci.simulation import SIMULATORS
from leanbci.study.stand_ins import fetches_all, is_whole
from leanbci.study.yaml_file import read_yaml

SCHEMA = ROOT / "workflow" / "schemas" / "study.schema.yaml"
DEFAULT_STUDY = "thesis"


@dataclass(frozen=True)
class Dataset:
    source: str
    folder: Path
    options: dict[str, Any]
    subjects: tuple[str, ...]
    exclude: tuple[str, ...]
    download: bool
    mirrors: tuple[str, ...]
    simulate: dict[str, Any] | None
    erd: dict[str, Any] | None
    excerpt_of: str = ""  # the dataset that is used in its place, unless only this one is there
    fetches_all: bool = False  # `download: if_empty` found nothing to use instead

    def reader(self) -> Source:
        return build(SOURCES[self.source], self.options, f"source '{self.source}'")


@dataclass(frozen=True)
class Analysis:
    dataset: str
    method: str
    parameters: dict[str, Any]
    classes: tuple[str, ...]
    derivation: str
    channels: tuple[str, ...]
    split: dict[str, str]
    protocols: dict[str, dict[str, Any]]
    # Left out where no subject has its classes. Not in the repr, which names shared features.
    optional: bool = field(default=False, repr=False)


@dataclass(frozen=True)
class Study:
    file: Path
    title: str
    results_dir: Path
    seed: int
    published: bool
    headline: str
    datasets: dict[str, Dataset]
    analyses: dict[str, Analysis]
    tables: dict[str, dict[str, str]]  # table -> row label -> analysis
    notes: tuple[str, ...] = ()  # where the study does other than its file seems to say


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


def load_study(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study; `overrides` are the values given on the command line."""
    file = find_study(name)
    with blame(file):
        raw = _merged(_with_bases(file, ()), overrides or {})
        _check_schema(raw)
        data_dir = Path(str(raw.get("data_dir", "data"))).expanduser()
        datasets = {
            key: _dataset(key, raw["datasets"][key], data_dir, file) for key in raw["datasets"]
        }
        analyses = {key: _analysis(key, entry, datasets) for key, entry in raw["analyses"].items()}
        analyses = _on_data_at_hand(analyses, datasets)
        given = {key: _table(key, rows, analyses) for key, rows in raw.get("tables", {}).items()}
        tables = {key: _truthful(key, rows, analyses) for key, rows in given.items()}
        if (headline := raw.get("headline", "summary")) not in (*tables, "summary"):
            raise unknown("headline table", headline, (*tables, "summary"))
    return Study(
        file=file,
        title=raw.get("title", file.stem),
        results_dir=Path(str(raw.get("results_dir", f"results/{file.stem}"))).expanduser(),
        seed=raw.get("seed", 0),
        published=raw.get("published", False),
        headline=headline,
        datasets=datasets,
        analyses=analyses,
        tables=tables,
        notes=(*_data_notes(analyses, datasets, raw["datasets"]), *_row_notes(given, tables)),
    )


def without_analyses(study: Study, names: Collection[str]) -> Study:
    """`study` less these analyses, their rows, and the tables that this leaves empty."""
    notes = [f"'{name}' is left out, as no subject has all of its classes." for name in names]
    return _without(study, names, notes)


def without_datasets(study: Study, names: Collection[str]) -> Study:
    """The same for every analysis of these datasets, whose folders hold no recording."""
    analyses = [name for name, each in study.analyses.items() if each.dataset in names]
    notes = [f"{name} is left out, as {study.datasets[name].folder} lacks it." for name in names]
    return _without(study, analyses, notes)


def _without(study: Study, names: Collection[str], notes: list[str]) -> Study:
    analyses = {name: each for name, each in study.analyses.items() if name not in names}
    if not analyses:
        fix = "Check `data_dir`, and their `classes`."
        raise InputError("no subject has the classes of any analysis", fix)
    tables = {
        table: {label: name for label, name in rows.items() if name in analyses}
        for table, rows in study.tables.items()
    }
    kept = {table: rows for table, rows in tables.items() if rows}
    return replace(study, analyses=analyses, tables=kept, notes=(*study.notes, *notes))


@contextmanager
def within(place: str) -> Iterator[None]:
    """Say where in the study an error is."""
    try:
        yield
    except InputError as error:
        error.cause = f"in {place}, {error.cause}"
        raise


def _with_bases(file: Path, extended_by: tuple[Path, ...]) -> dict[str, Any]:
    if file.resolve() in extended_by:
        raise InputError("extends itself", "Remove the loop from `extends`.", file)
    raw = read_yaml(file)
    bases = raw.pop("extends", None) or []
    merged: dict[str, Any] = {}
    for base in bases if isinstance(bases, list) else [bases]:
        found = find_study(str(base), file.parent)
        merged = _merged(merged, _with_bases(found, (*extended_by, file.resolve())))
    return _without_orphans(_merged(merged, raw), merged)


def _without_orphans(study: dict[str, Any], base: Mapping[str, Any]) -> dict[str, Any]:
    """Removing a dataset removes the inherited analyses of it, and those their inherited tables."""
    for section, needs in (("analyses", "datasets"), ("tables", "analyses")):
        parts = [each.get(key) for each in (study, base) for key in (section, needs)]
        if not all(isinstance(part, dict) for part in parts):
            continue  # nothing is inherited, or the schema will say what is wrong
        removed = [name for name in base[needs] if name not in study[needs]]
        study[section] = {
            name: entry
            for name, entry in study[section].items()
            if entry != base[section].get(name) or not _names_any(entry, section, removed)
        }
    return study


def _names_any(entry: Any, section: str, names: list[str]) -> bool:
    """Whether an analysis's dataset, or one of a table's analyses, is among `names`."""
    if section == "analyses":
        return isinstance(entry, dict) and entry.get("dataset") in names
    rows = list(entry.values()) if isinstance(entry, dict) else entry
    return isinstance(rows, list) and any(row in names for row in rows)


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key, null removes an inherited key, and anything else replaces."""
    merged = dict(base)
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            merged[key] = _merged(base[key], value)
        elif value is None and key in base:
            del merged[key]
        else:
            merged[key] = value
    return merged


def _check_schema(raw: dict[str, Any]) -> None:
    validator = jsonschema.Draft202012Validator(yaml.safe_load(SCHEMA.read_bytes()))
    errors = list(validator.iter_errors(raw))
    if not errors:
        return
    # A misspelt key also makes a required one go missing; the spelling is the better message.
    error: Any = min(errors, key=lambda each: each.validator != "additionalProperties")
    with within(".".join(map(str, error.absolute_path)) or "the study"):
        if error.validator == "additionalProperties":
            known = error.schema["properties"]
            raise unknown("key", next(key for key in error.instance if key not in known), known)
        raise InputError(error.message[:200], error.schema.get("description", ""))


def _dataset(name: str, entry: dict[str, Any] | None, data_dir: Path, file: Path) -> Dataset:
    entry = entry or {}
    folder = Path(entry["folder"]).expanduser() if "folder" in entry else None
    dataset = Dataset(
        source=entry.get("source", name),
        folder=data_dir / name if folder is None else file.parent / folder,
        options=entry.get("options", {}),
        subjects=_names(entry, "subjects"),
        exclude=_names(entry, "exclude"),
        download=bool(entry.get("download", True)),
        mirrors=_names(entry, "mirrors"),
        simulate=entry.get("simulate"),
        erd=None if entry.get("erd") is False else entry.get("erd", {}),
        excerpt_of=entry.get("excerpt_of", ""),
    )
    with within(f"datasets.{name}"):
        source = dataset.reader()
        if dataset.simulate is not None:
            build(SIMULATORS[dataset.source], dataset.simulate, "simulate")
        elif entry.get("download") == "if_empty":
            is_empty = fetches_all(source, dataset.folder)
            return replace(dataset, download=is_empty, fetches_all=is_empty)
    return dataset


def _analysis(name: str, entry: dict[str, Any], datasets: Mapping[str, Dataset]) -> Analysis:
    listed = entry["protocols"]
    protocols = listed if isinstance(listed, dict) else dict.fromkeys(listed)
    analysis = Analysis(
        dataset=entry["dataset"],
        method=entry["method"],
        parameters=entry.get("parameters", {}),
        classes=_names(entry, "classes"),
        derivation=entry.get("derivation", "none"),
        channels=_names(entry, "channels"),
        split=entry.get("split", {}),
        protocols={key: options or {} for key, options in protocols.items()},
        optional=entry.get("optional", False),
    )
    with within(f"analyses.{name}"):
        if analysis.dataset not in datasets:
            raise unknown("dataset", analysis.dataset, datasets)
        make_method(analysis.method, analysis.parameters)
        build(Split, analysis.split, "split")
        for protocol, options in analysis.protocols.items():
            make_protocol(protocol, options)
    return analysis


def _table(name: str, entry: Any, analyses: Mapping[str, Analysis]) -> dict[str, str]:
    with within(f"tables.{name}"):
        rows = labelled_rows(name, entry)
        for analysis in rows.values():
            if analysis not in analyses:
                raise unknown("analysis", analysis, analyses)
            for protocol in layout_of(name).protocols:
                if protocol not in analyses[analysis].protocols:
                    cause = f"analysis '{analysis}' does not run '{protocol}'"
                    raise InputError(cause, "Add it to that analysis's protocols.")
    return rows


def _truthful(name: str, rows: dict[str, str], analyses: Mapping[str, Analysis]) -> dict[str, str]:
    facts = {
        key: Facts.planned(each.method, each.parameters, each.split, each.channels)
        for key, each in analyses.items()
        if key in rows.values()
    }
    with within(f"tables.{name}"):
        return matched_rows(name, rows, facts)


def _row_notes(
    given: Mapping[str, dict[str, str]], tables: Mapping[str, dict[str, str]]
) -> Iterator[str]:
    for name, rows in tables.items():
        for label, analysis in rows.items():
            if given[name].get(label) != analysis:
                was = next(key for key in given[name] if given[name][key] == analysis)
                yield f"in {name}, '{analysis}' is not what '{was}' says, so its row is '{label}'."


def _on_data_at_hand(
    analyses: Mapping[str, Analysis], datasets: Mapping[str, Dataset]
) -> dict[str, Analysis]:
    """Analyses of an excerpt move to the whole dataset, unless only the excerpt is there."""
    moves = {}
    for name, excerpt in datasets.items():
        if not excerpt.excerpt_of:
            continue
        with within(f"datasets.{name}"):
            if excerpt.excerpt_of not in datasets:
                raise unknown("dataset", excerpt.excerpt_of, datasets)
            whole = datasets[excerpt.excerpt_of]
            is_there = excerpt.reader().found_subjects(excerpt.folder)
            if not is_there or is_whole(whole.reader(), whole.folder):
                moves[name] = excerpt.excerpt_of
    return {
        name: replace(each, dataset=moves.get(each.dataset, each.dataset))
        for name, each in analyses.items()
    }


def _data_notes(
    analyses: Mapping[str, Analysis], datasets: Mapping[str, Dataset], entries: Mapping[str, Any]
) -> Iterator[str]:
    for name in dict.fromkeys(each.dataset for each in analyses.values()):
        dataset = datasets[name]
        if dataset.excerpt_of:
            yield f"the excerpt in {dataset.folder} stands in for {dataset.excerpt_of}."
        if (entries[name] or {}).get("download") == "if_empty" and not dataset.download:
            yield f"of {name}, only what is in {dataset.folder} is used."


def _names(entry: Mapping[str, Any], key: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(name).strip() for name in entry.get(key, ())))
