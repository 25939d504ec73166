"""From a study file to a checked `Study`."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from leanbci.datasets import SOURCES
from leanbci.errors import InputError, blame, unknown
from leanbci.evaluation import make_protocol
from leanbci.evaluation.splits import Split
from leanbci.methods import make_method
from leanbci.options import build
from leanbci.project import ROOT, STUDIES
from leanbci.report.tables import labelled_rows, layout_of
from leanbci.simulation import SIMULATORS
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
        tables = {key: _table(key, rows, analyses) for key, rows in raw.get("tables", {}).items()}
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
    )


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
    return _merged(merged, raw)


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
        download=entry.get("download", True),
        mirrors=_names(entry, "mirrors"),
        simulate=entry.get("simulate"),
        erd=None if entry.get("erd") is False else entry.get("erd", {}),
    )
    with within(f"datasets.{name}"):
        build(SOURCES[dataset.source], dataset.options, f"source '{dataset.source}'")
        if dataset.simulate is not None:
            build(SIMULATORS[dataset.source], dataset.simulate, "simulate")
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


def _names(entry: Mapping[str, Any], key: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(name).strip() for name in entry.get(key, ())))
