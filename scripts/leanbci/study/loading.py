"""From a study file to a checked `Study`."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import jsonschema
import yaml

from leanbci.errors import InputError, blame, unknown
from leanbci.evaluation import make_protocol
from leanbci.evaluation.claims import Claim
from leanbci.methods import make_method
from leanbci.methods.own.code import defining_file, file_of, is_own
from leanbci.options import build
from leanbci.project import ROOT
from leanbci.report.results import stored_name
from leanbci.report.tables import labelled_rows, layout_of, matched_rows
from leanbci.report.tables.published import printed_claim
from leanbci.report.tables.roles import Facts
from leanbci.simulation import SIMULATORS
from leanbci.study.checks import check_protocols, check_table
from leanbci.study.claims import check_claim
from leanbci.study.entries import Analysis as Analysis
from leanbci.study.entries import Dataset as Dataset
from leanbci.study.entries import Study as Study
from leanbci.study.extending import find_study as find_study
from leanbci.study.extending import merged, with_bases
from leanbci.study.stand_ins import fetches_all, is_whole

SCHEMA = ROOT / "workflow" / "schemas" / "study.schema.yaml"
DEFAULT_STUDY = "thesis"
_OWN_TABLES = {"shared_montage": "montage", "cross_subject": "cross_subject"}  # by protocol
_ByDataset: TypeAlias = Mapping[str, Mapping[str, Analysis]]  # name in the file -> dataset -> it


def load_study(name: str | Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and check a study; `overrides` are the values given on the command line."""
    file = find_study(name)
    with blame(file):
        raw = merged(with_bases(file), overrides or {})
        _check_schema(raw)
        data_dir = Path(str(raw.get("data_dir", "data"))).expanduser()
        datasets = {
            key: _dataset(key, raw["datasets"][key], data_dir, file) for key in raw["datasets"]
        }
        raw["analyses"] = {key: _located(key, it, file) for key, it in raw["analyses"].items()}
        moves = _to_whole_datasets(datasets)
        listed = {key: _analyses(key, it, datasets, moves) for key, it in raw["analyses"].items()}
        analyses = {
            _key(listed, name, on): it for name in listed for on, it in listed[name].items()
        }
        given = dict(_tables(raw.get("tables", {}), listed))
        for protocol, table in _OWN_TABLES.items():
            if grouped := [key for key in analyses if protocol in analyses[key].protocols]:
                given.setdefault(table, {key: key for key in grouped})
        tables = {key: _truthful(key, rows, analyses) for key, rows in given.items()}
        claims, claim_notes = _claims(raw.get("claims", {}), listed, datasets)
        headline = _headline(raw, tables, has_claims=bool(claims))
    data_notes = _data_notes(analyses, datasets, raw["datasets"])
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
        notes=(*data_notes, *_row_notes(given, tables), *claim_notes),
        claims=claims,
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


def _located(name: str, entry: dict[str, Any], study: Path) -> dict[str, Any]:
    """With the user's code found, and its file named from the working folder, as jobs need it."""
    found = dict(entry)
    if isinstance(method := entry.get("method"), str) and is_own(method):
        file = file_of(method)
        if file and (beside := study.parent / file).is_file() and not file.is_absolute():
            found["method"] = f"{os.path.relpath(beside)}:{method.rpartition(':')[2]}"
        with within(f"analyses.{name}"):
            defining_file(found["method"])
    if method == "subset" and "parameters" in entry:
        found["parameters"] = _located(name, entry["parameters"], study)
    if changes := entry.get("per_dataset"):
        with_method = {on: {"method": method, **each} for on, each in changes.items()}
        found["per_dataset"] = {on: _located(name, it, study) for on, it in with_method.items()}
    return found


def _analyses(
    name: str, entry: dict[str, Any], datasets: Mapping[str, Dataset], moves: Mapping[str, str]
) -> dict[str, Analysis]:
    """An analysis for each of the datasets that `entry` lists, by dataset."""
    listed = entry["dataset"] if isinstance(entry["dataset"], list) else [entry["dataset"]]
    changes, found = entry.get("per_dataset", {}), dict[str, Analysis]()
    with within(f"analyses.{name}"):
        if strangers := [each for each in changes if each not in listed]:
            raise unknown("dataset under per_dataset", strangers[0], listed)
        for given in listed:
            if given not in datasets:
                raise unknown("dataset", given, datasets)
            # A key is replaced whole: merged, protocols or parameters could only be added to.
            used = moves.get(given, given)
            found.setdefault(used, _analysis(entry | changes.get(given, {}), used))
    return found


def _key(listed: _ByDataset, name: str, dataset: str) -> str:
    """In `Study.analyses`, and in the paths of its results."""
    return stored_name(name, dataset) if len(listed[name]) > 1 else name


def _analysis(entry: dict[str, Any], dataset: str) -> Analysis:
    listed = entry["protocols"]
    protocols = listed if isinstance(listed, dict) else dict.fromkeys(listed)
    analysis = Analysis(
        dataset=dataset,
        method=entry["method"],
        parameters=entry.get("parameters", {}),
        classes=_names(entry, "classes"),
        derivation=entry.get("derivation", "none"),
        channels=_names(entry, "channels"),
        split=entry.get("split", {}),
        protocols={key: options or {} for key, options in protocols.items()},
        optional=entry.get("optional", False),
    )
    method = make_method(analysis.method, analysis.parameters)
    for protocol, options in analysis.protocols.items():
        make_protocol(protocol, options)
    check_protocols(analysis)
    wants_derivation = "derivation" not in entry and bool(method.local_derivations())
    return replace(analysis, wants_derivation=wants_derivation)


def _tables(entries: Mapping[str, Any], listed: _ByDataset) -> Iterator[tuple[str, dict[str, str]]]:
    """Each table with its rows. One that has analyses of several datasets is made for each."""
    for name, entry in entries.items():
        with within(f"tables.{name}"):
            rows = labelled_rows(name, entry)
            for analysis in rows.values():
                _check_row(name, analysis, listed)
            first, *others = (listed[analysis] for analysis in rows.values())
            if max(map(len, (first, *others))) == 1:
                yield name, rows
                continue
            if not (shared := [on for on in first if all(on in each for each in others)]):
                raise InputError("its analyses have no dataset in common", "Give them one.")
        for on in shared:
            yield f"{name}-{on}", {label: _key(listed, it, on) for label, it in rows.items()}


def _check_row(table: str, analysis: str, listed: _ByDataset) -> None:
    if analysis not in listed:
        raise unknown("analysis", analysis, listed)
    for protocol in layout_of(table).protocols:
        if any(protocol not in each.protocols for each in listed[analysis].values()):
            cause = f"analysis '{analysis}' does not run '{protocol}'"
            raise InputError(cause, "Add it to that analysis's protocols.")


def _claims(
    entries: Mapping[str, Any], listed: _ByDataset, datasets: Mapping[str, Dataset]
) -> tuple[dict[str, Claim], list[str]]:
    """A study that extends the thesis's may change its analyses; their claims then go, noted."""
    claims, notes = {}, []
    for name, entry in entries.items():
        with within(f"claims.{name}"):
            claim = build(Claim, entry, "the claim")
            if claim.thesis:
                printed_claim(name)
            try:
                check_claim(name, claim, listed, datasets)
            except InputError as error:
                if not claim.thesis:
                    raise
                notes.append(f"the thesis's claim '{name}' is left out: {error.cause}.")
            else:
                claims[name] = claim
    return claims, notes


def _headline(raw: Mapping[str, Any], tables: Collection[str], has_claims: bool) -> str:
    headline = raw.get("headline", "findings" if has_claims else "summary")
    if headline in raw.get("tables", ()) and headline not in tables:  # made for each dataset
        return next(name for name in tables if name.startswith(f"{headline}-"))
    if headline not in (known := (*tables, "summary", *["findings"] * has_claims)):
        raise unknown("headline table", headline, known)
    return headline


def _truthful(name: str, rows: dict[str, str], analyses: Mapping[str, Analysis]) -> dict[str, str]:
    facts = {
        key: Facts.planned(each.method, each.parameters, each.split, each.channels)
        for key, each in analyses.items()
        if key in rows.values()
    }
    with within(f"tables.{name}"):
        matched = matched_rows(name, rows, facts)
        check_table(name, {key: analyses[key] for key in matched.values()})
        return matched


def _row_notes(
    given: Mapping[str, dict[str, str]], tables: Mapping[str, dict[str, str]]
) -> Iterator[str]:
    for name, rows in tables.items():
        for label, analysis in rows.items():
            if given[name].get(label) != analysis:
                was = next(key for key in given[name] if given[name][key] == analysis)
                yield f"in {name}, '{analysis}' is not what '{was}' says, so its row is '{label}'."


def _to_whole_datasets(datasets: Mapping[str, Dataset]) -> dict[str, str]:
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
    return moves


def _data_notes(
    analyses: Mapping[str, Analysis], datasets: Mapping[str, Dataset], entries: Mapping[str, Any]
) -> Iterator[str]:
    for name in dict.fromkeys(each.dataset for each in analyses.values()):
        dataset = datasets[name]
        if dataset.excerpt_of:
            yield f"the excerpt in {dataset.folder} stands in for {dataset.excerpt_of}."
        if (entries[name] or {}).get("download") == "if_empty" and not dataset.download:
            rest = f"leanbci download {dataset.source} --out {dataset.folder}"
            yield f"of {name}, only what is in its folder or in MNE's cache is used. More: {rest}"


def _names(entry: Mapping[str, Any], key: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(str(name).strip() for name in entry.get(key, ())))
