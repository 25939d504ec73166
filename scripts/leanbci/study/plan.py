"""The files that a study makes, and which of them each depends on."""

import hashlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.datasets.base import Remote
from leanbci.errors import InputError, blame, is_broken_link
from leanbci.evaluation import PROTOCOLS
from leanbci.methods import make_method
from leanbci.methods.own.code import is_own
from leanbci.project import PUBLISHED
from leanbci.report.notes import NOTES_TEXT
from leanbci.report.tables import layout_of
from leanbci.report.tables.build import overview_names
from leanbci.report.tables.findings import FINDINGS_TEXT
from leanbci.study.checks import check_subjects
from leanbci.study.data import Data
from leanbci.study.loading import Analysis, Study, within, without_analyses, without_datasets
from leanbci.study.paths import plain_folder, plain_name, plain_path

TABLE_SUFFIXES = ("csv", "md", "tex")
STAGES = ("crossval", "transfer", "group")  # that give results
SELECTIONS = "selections"  # the one general table that needs every model


class Plan:
    """Every path that it gives is fit for Snakemake; see `paths.py`."""

    def __init__(self, study: Study) -> None:
        self.root = plain_folder(study.results_dir)
        used = dict.fromkeys(analysis.dataset for analysis in study.analyses.values())
        data = {name: Data(study.datasets[name], self.root / "simulated" / name) for name in used}
        with blame(study.file):
            absent = [name for name in data if _can_do_without(study, name, data[name])]
            self.study = study = without_datasets(study, absent)
            self.data = {name: each for name, each in data.items() if name not in absent}
            self.downloads = self._downloads()
            subjects = {name: self._subjects(name) for name in study.analyses}
            if not any(subjects.values()):
                more = "".join(each.how_to_fetch for each in self.data.values())
                fix = f"Check `data_dir`, and their `classes`.{more}"
                raise InputError("no subject has the classes of any analysis", fix)
            self.study = study = without_analyses(study, [n for n in subjects if not subjects[n]])
            for table, rows in study.tables.items():
                with within(f"tables.{table}"):
                    check_subjects(table, [subjects[name] for name in rows.values()])
            # Now, as Snakemake would not notice a link that is made while it looks for files.
            self._inputs = {
                (name, subject): [plain_path(path) for path in data.inputs(subject)]
                for name, data in self.data.items()
                for subject in data.subjects
            }
        self.subjects = {name: subjects[name] for name in study.analyses}
        self.feature_sets = {name: _feature_set(each) for name, each in study.analyses.items()}
        was_live = any(data.was_live for data in self.data.values())
        general = overview_names(study.published, bool(study.claims), was_live)
        self.overviews = tuple(name for name in general if name != SELECTIONS)
        self._owners: dict[str, Analysis] = {}

    def subject_called(self, dataset: str, file_name: str) -> str:
        """The subject whose files have this name."""
        subjects = self.data[dataset].subjects
        return next((each for each in subjects if plain_name(each) == file_name), file_name)

    def inputs(self, dataset: str, subject: str) -> list[Path]:
        """Without links that lead nowhere: they fail this subject's job, and not the whole run."""
        return [path for path in self.offered(dataset, subject) if not is_broken_link(path)]

    def offered(self, dataset: str, subject: str) -> list[Path]:
        known = self._inputs.get((dataset, subject))
        return self.data[dataset].inputs(subject) if known is None else known

    def epochs(self, dataset: str, subject: str) -> Path:
        return self.root / "epochs" / dataset / f"{plain_name(subject)}.h5"

    def epochs_of(self, analysis: str, subject: str) -> Path:
        return self.epochs(self.study.analyses[analysis].dataset, subject)

    def features(self, analysis: str, subject: str) -> Path:
        folder = self.root / "features" / self.study.analyses[analysis].dataset
        return folder / self.feature_sets[analysis] / f"{plain_name(subject)}.h5"

    def features_of_all(self, analysis: str) -> list[Path]:
        return [self.features(analysis, subject) for subject in self.subjects[analysis]]

    def gathered(self, analysis: str) -> Path:
        return self.root / "analyses" / analysis / "gathered.h5"

    def pooled_model(self, analysis: str) -> Path:
        return self.root / "analyses" / analysis / "model.h5"

    def pooled_models(self) -> list[Path]:
        return [self.pooled_model(name) for name in self._across_people()]

    def baseline_epochs(self, analysis: str, subject: str) -> list[Path]:
        return [self.epochs_of(analysis, subject)] if analysis in self._across_people() else []

    def feature_owner(self, feature_set: str) -> Analysis:
        """Of the analyses that share these features, the one that made them, or else the first.

        Another's job would give the same, but Snakemake would see new arguments and rerun it.
        """
        if feature_set not in self._owners:
            names = sorted(name for name, each in self.feature_sets.items() if each == feature_set)
            made = _made_for(self.features_of_all(names[0])) if len(names) > 1 else None
            sharing = [self.study.analyses[name] for name in names]
            makers = (it for it in sharing if made == (it.method, feature_parameters(it)))
            self._owners[feature_set] = next(makers, sharing[0])
        return self._owners[feature_set]

    def libraries(self) -> list[str]:
        """The slow imports of its methods."""
        methods = [make_method(it.method, it.parameters) for it in self.study.analyses.values()]
        return sorted({name for it in methods for name in getattr(it, "inner", it).libraries})

    def protocols(self, analysis: str, stage: str) -> dict[str, dict[str, Any]]:
        protocols = self.study.analyses[analysis].protocols
        return {name: protocols[name] for name in protocols if PROTOCOLS[name].stage == stage}

    def results(
        self, analyses: Iterable[str], stages: Iterable[str], only: Collection[str] | None = None
    ) -> list[Path]:
        """The models of `analyses`, and the results of those `stages` that have a protocol.

        Here and below, `only` names subjects; by default, all count.
        """
        return [
            self.root / "analyses" / name / plain_name(subject) / f"{kind}.h5"
            for name in dict.fromkeys(analyses)
            for kind in ("model", *(stage for stage in stages if self.protocols(name, stage)))
            for subject in self._among(name, only)
        ]

    def table_inputs(self, table: str, only: Collection[str] | None = None) -> list[Path]:
        layout, analyses = layout_of(table), self.study.tables[table].values()
        stages = sorted({PROTOCOLS[name].stage for name in (*layout.protocols, *layout.also_shows)})
        epochs = self._epochs(analyses, only) if layout.needs_epochs else []
        return [*self.results(analyses, stages, only), *epochs]

    def all_results(self) -> list[Path]:
        return [*self.results(self.study.analyses, STAGES), *self._epochs(self.study.analyses)]

    def inputs_of(self, output: str) -> list[Path]:
        """Of a table, "scores" or "report"."""
        if output in self.study.tables:
            return self.table_inputs(output)
        if output == SELECTIONS:
            return self.results(self.study.analyses, ())
        if output == "report":
            return [*self.all_results(), *self.erd_maps(), *self.pooled_models()]
        unneeded = self.idle_models()
        return [path for path in self.all_results() if path not in unneeded]

    def idle_models(self) -> set[Path]:
        """Those that no score, finding or note comes from: scores.csv does not wait for them."""
        if self.study.published:
            return set()
        idle = (name for name, each in self.study.analyses.items() if _has_idle_model(each))
        return set(self.results(idle, ()))

    def files_of(self, output: str) -> list[Path]:
        whole = {"scores": self.overview_files(), "report": [self.root / "report.html"]}
        return whole.get(output) or self.table_files([output])

    def datasets_of(self, output: str) -> list[str]:
        rows = self.study.tables.get(output)
        names = rows.values() if rows else self.study.analyses
        return list(dict.fromkeys(self.study.analyses[name].dataset for name in names))

    def made_for(self, dataset: str, subject: str) -> list[Path]:
        """Every file that a job makes for this one subject."""
        return list(self._sources(dataset, subject))

    def with_dependants(self, files: Iterable[Path]) -> set[Path]:
        """These, and each file of a subject that is made from any of them."""
        found = set(files)
        steps = [step for who in self._inputs for step in self._sources(*who).items()]
        groups = [name for name in self.study.analyses if self.protocols(name, "group")]
        gathering = [(self.gathered(name), self.features_of_all(name)) for name in groups]
        gathering += [
            (self.pooled_model(n), self.features_of_all(n)) for n in self._across_people()
        ]
        for path, sources in (*steps, *gathering, *steps):
            if not found.isdisjoint(sources):
                found.add(path)
        return found

    def _sources(self, dataset: str, subject: str) -> dict[Path, list[Path]]:
        """Each file of a subject with what it is made from, in the order of the stages."""
        data, epochs = self.data[dataset], self.epochs(dataset, subject)
        sources: dict[Path, list[Path]] = {data.folder(subject): []} if data.is_simulated else {}
        sources |= {
            epochs: self.inputs(dataset, subject),
            self._erd_map(dataset, subject): [epochs],
        }
        for name in (key for key, it in self.study.analyses.items() if it.dataset == dataset):
            sources[features := self.features(name, subject)] = [epochs]
            for path in self.results([name], STAGES, [subject]):
                others = {"transfer": path.with_stem("model"), "group": self.gathered(name)}
                sources[path] = [others.get(path.stem, features)]
        return sources

    def erd_maps(self) -> list[Path]:
        return [
            self._erd_map(name, subject)
            for name, data in self.data.items()
            if data.entry.erd is not None
            for subject in data.subjects
        ]

    def published_values(self) -> list[Path]:
        is_shown = self.study.published or any(it.thesis for it in self.study.claims.values())
        files = sorted(PUBLISHED.glob("*.yaml")) if is_shown else []
        return [plain_path(file) for file in files]

    def provisional_mark(self, output: str) -> Path:
        """Rewritten whenever a table, "scores" or "report" is made from incomplete results."""
        return self.root / "logs" / "provisional" / output

    def marks(self, output: str) -> list[Path]:
        """As an input of its job, the mark has a provisional output replaced by the next run."""
        mark = self.provisional_mark(output)
        return [mark] if mark.exists() else []

    def table_files(self, tables: Iterable[str]) -> list[Path]:
        return [self.root / "tables" / f"{name}.{end}" for name in tables for end in TABLE_SUFFIXES]

    def overview_files(self) -> list[Path]:
        findings = [self.root / FINDINGS_TEXT] if self.study.claims else []
        texts = [self.root / NOTES_TEXT, *findings]
        return [self.root / "scores.csv", *self.table_files(self.overviews), *texts]

    def targets(self) -> dict[str, list[Path]]:
        """What `snakemake table_5_3` or `snakemake chapter_5` builds."""
        targets = {name: self.table_files([name]) for name in self.study.tables}
        for name in self.study.tables:
            chapter = name.split("_")[1] if name.startswith("table_") else layout_of(name).chapter
            if chapter:
                targets.setdefault(f"chapter_{chapter}", []).extend(targets[name])
        return targets | ({"findings": self.overview_files()} if self.study.claims else {})

    def _downloads(self) -> dict[str, dict[str, Remote]]:
        """Dataset -> file name -> what to fetch. Of datasets in one folder, the first fetches."""
        downloads: dict[str, dict[str, Remote]] = {}
        claimed: set[Path] = set()
        for name, data in self.data.items():
            with within(f"datasets.{name}"):
                missing = [each for key in data.subjects for each in data.missing(key).items()]
            for path, remote in missing:
                if path not in claimed:
                    claimed.add(path)
                    downloads.setdefault(name, {})[remote.name] = remote
        return downloads

    def _across_people(self) -> list[str]:
        return [name for name, it in self.study.analyses.items() if "cross_subject" in it.protocols]

    def _among(self, analysis: str, only: Collection[str] | None) -> list[str]:
        return [each for each in self.subjects[analysis] if only is None or each in only]

    def _erd_map(self, dataset: str, subject: str) -> Path:
        return self.root / "erd" / dataset / f"{plain_name(subject)}.h5"

    def _epochs(self, analyses: Iterable[str], only: Collection[str] | None = None) -> list[Path]:
        paths = (self.epochs_of(name, key) for name in analyses for key in self._among(name, only))
        return list(dict.fromkeys(paths))

    def _subjects(self, name: str) -> tuple[str, ...]:
        analysis = self.study.analyses[name]
        data = self.data[analysis.dataset]
        subjects = tuple(each for each in data.subjects if data.has_classes(each, analysis.classes))
        if not (subjects or analysis.optional):
            cause = f"no subject has all the classes of analysis '{name}'"
            fix = f"Check {', '.join(analysis.classes)} against the recordings.{data.how_to_fetch}"
            raise InputError(cause, fix)
        return subjects


def feature_parameters(analysis: Analysis) -> dict[str, Any]:
    """The method's parameters that change its features: editing the others recomputes none."""
    recipes = make_method(analysis.method, analysis.parameters).recipes()
    needed = dict(analysis.parameters)
    for key in analysis.parameters:
        without = {other: value for other, value in needed.items() if other != key}
        try:
            if make_method(analysis.method, without).recipes() == recipes:
                needed = without
        except InputError:  # the other parameters make no sense without this one
            continue
    return needed


def _made_for(files: Iterable[Path]) -> tuple[str, dict[str, Any]] | None:
    """The method and parameters of the first of these features that is there."""
    for file in files:
        with suppress(InputError, KeyError):
            settings = store.provenance(file)["parameters"]
            return settings["method"], settings["parameters"]
    return None


def _has_idle_model(analysis: Analysis) -> bool:
    """A model has notes on its derivation, on what it selects, and on being stored."""
    is_tested = any(PROTOCOLS[name].stage == "transfer" for name in analysis.protocols)
    selects = make_method(analysis.method, analysis.parameters).selects
    return not (is_tested or selects or analysis.wants_derivation or is_own(analysis.method))


def _can_do_without(study: Study, name: str, data: Data) -> bool:
    analyses = (each for each in study.analyses.values() if each.dataset == name)
    return all(each.optional for each in analyses) and not data.known_subjects


def _feature_set(analysis: Analysis) -> str:
    """A folder name that analyses with the same features share."""
    method = make_method(analysis.method, analysis.parameters)
    shape = replace(analysis, method="", parameters={}, split={}, protocols={})
    key: tuple[Any, ...] = (
        shape,
        method.recipes(),
        () if analysis.channels else method.default_channels,
    )
    if analysis.wants_derivation:  # such features may carry a note
        key += (True,)
    return f"{next(iter(method.recipes()))}-{hashlib.sha256(repr(key).encode()).hexdigest()[:8]}"
