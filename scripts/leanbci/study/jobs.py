"""The arguments and the code fingerprint of each job: all that should make it rerun."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from leanbci.datasets import SOURCES
from leanbci.datasets.base import Remote
from leanbci.datasets.download import check_reachable, with_mirrors
from leanbci.evaluation import PROTOCOLS
from leanbci.methods import METHODS, make_method, own_sources
from leanbci.report.figures import FIGURES, ONLINE_SYSTEMS
from leanbci.report.tables import TABLES, layout_of
from leanbci.simulation import SIMULATORS
from leanbci.study.code import content_hash, fingerprint, own_fingerprint
from leanbci.study.loading import Analysis
from leanbci.study.paths import plain_path
from leanbci.study.plan import SELECTIONS, Plan, feature_parameters


class Job(NamedTuple):
    arguments: list[str]
    code: str


def download(plan: Plan, dataset: str) -> list[str]:
    entry = plan.study.datasets[dataset]
    mirrors = [f"--mirror={url}" for url in entry.mirrors]
    return [entry.source, f"--out={entry.folder}", *mirrors, *_settings("--option", entry.options)]


def check_downloads(plan: Plan, outputs: Iterable[str]) -> None:
    """Stop with one message if downloads among `outputs` cannot begin."""
    check_reachable(wanted_downloads(plan, set(map(Path, outputs))))


def wanted_downloads(plan: Plan, outputs: Collection[Path]) -> dict[Path, list[Remote]]:
    """By folder, the downloads that are among `outputs`."""
    wanted: dict[Path, list[Remote]] = {}
    for name, remotes in plan.downloads.items():
        entry = plan.study.datasets[name]
        for file, remote in remotes.items():
            if plain_path(entry.folder / file) in outputs:
                wanted.setdefault(entry.folder, []).append(with_mirrors(remote, entry.mirrors))
    return wanted


def simulate(plan: Plan, dataset: str) -> Job:
    entry = plan.study.datasets[dataset]
    options = _settings("--option", entry.simulate or {})
    code = fingerprint("leanbci.cli.simulate", SIMULATORS.module(entry.source))
    return Job([entry.source, *options, f"--seed={plan.study.seed}"], code)


def epoch(plan: Plan, dataset: str, subject: str) -> Job:
    data = plan.data[dataset]
    source, options = data.entry.source, _settings("--option", data.entry.options)
    if data.source.fetches_itself and not data.entry.download:
        options.append("--option=download=false")
    code = fingerprint("leanbci.cli.epoch", SOURCES.module(source), folders=("recordings",))
    return Job([source, str(data.folder(subject)), f"--dataset={dataset}", *options], code)


def content(plan: Plan, dataset: str, subject: str) -> list[str]:
    """The hash of each recording and companion file. Their times alone may not show a change."""
    if plan.data[dataset].is_simulated:
        return []
    return [*map(content_hash, plan.offered(dataset, plan.subject_called(dataset, subject)))]


def erd(plan: Plan, dataset: str) -> Job:
    entry = plan.study.datasets[dataset].erd or {}
    channels = _channels(entry.get("derivation", "none"), entry.get("channels", ()))
    return Job([*channels, f"--seed={plan.study.seed}"], fingerprint("leanbci.cli.erd"))


def features(plan: Plan, feature_set: str) -> Job:
    analysis = plan.feature_owner(feature_set)
    parameters = feature_parameters(analysis)
    recipes = make_method(analysis.method, parameters).recipes().values()
    arguments = [
        f"--method={analysis.method}",
        *_settings("--set", parameters),
        f"--classes={','.join(analysis.classes)}",
        *_channels("" if analysis.wants_derivation else analysis.derivation, analysis.channels),
    ]
    modules = (type(recipe).__module__ for recipe in recipes)
    return Job(arguments, fingerprint("leanbci.cli.features", *modules))


def select(plan: Plan, name: str) -> Job:
    return Job(_training(plan, name), _code(plan.study.analyses[name], "leanbci.cli.select"))


def crossval(plan: Plan, name: str) -> Job:
    return _protocol_job(plan, name, "crossval", _training(plan, name))


def group(plan: Plan, name: str) -> Job:
    return _protocol_job(plan, name, "group", _training(plan, name), "crossval")


def gather(plan: Plan, name: str) -> Job:
    return _protocol_job(plan, name, "group", _training(plan, name)[1:], "gather")


def pool(plan: Plan, name: str) -> Job:
    analysis = plan.study.analyses[name]
    options = _settings("--option", analysis.protocols["cross_subject"])
    return Job([*_training(plan, name), *options], _code(analysis, "leanbci.cli.pool"))


def transfer(plan: Plan, name: str) -> Job:
    """The study names the user's code, and so vouches for the model that was made of it."""
    analysis = plan.study.analyses[name]
    trust = ["--trust"] if own_sources(analysis.method, analysis.parameters) else []
    return _protocol_job(plan, name, "transfer", [f"--seed={plan.study.seed}", *trust])


def table(plan: Plan, name: str) -> Job:
    code = fingerprint("leanbci.cli.tables", layout_of(name).build.__module__)
    return Job([*_tables(plan, [name]), f"--only={name}"], code)


def overview(plan: Plan) -> Job:
    only = f"--only=scores,{','.join(plan.overviews)}"
    compared = plan.study.tables if plan.study.published else ()  # with the thesis
    code = fingerprint("leanbci.cli.tables", *TABLES.modules(), folders=("report/tables",))
    return Job([*_tables(plan, compared), *_claims(plan), only, "--keep-going"], code)


def selections() -> Job:
    return Job([f"--only={SELECTIONS}"], fingerprint("leanbci.cli.tables"))


def report(plan: Plan) -> Job:
    study = plan.study
    arguments = [*_tables(plan, study.tables), f"--title={study.title}", f"--study={study.file}"]
    arguments += [*_claims(plan), "--keep-going", f"--headline={study.headline}", "--link-tables"]
    registered = (*TABLES.modules(), *FIGURES.modules(), *ONLINE_SYSTEMS.modules())
    return Job(arguments, fingerprint("leanbci.cli.report", *registered, folders=("report",)))


def _protocol_job(
    plan: Plan, name: str, stage: str, arguments: list[str], command: str = ""
) -> Job:
    protocols = plan.protocols(name, stage)
    for protocol, options in protocols.items():
        prefixed = {f"{protocol}.{key}": value for key, value in options.items()}
        arguments = [*arguments, f"--protocol={protocol}", *_settings("--option", prefixed)]
    modules = f"leanbci.cli.{command or stage}", *map(PROTOCOLS.module, protocols)
    return Job(arguments, _code(plan.study.analyses[name], *modules))


def _training(plan: Plan, name: str) -> list[str]:
    analysis = plan.study.analyses[name]
    return [
        f"--analysis={name}",
        f"--method={analysis.method}",
        *_settings("--set", analysis.parameters),
        *_settings("--split", analysis.split),
        f"--seed={plan.study.seed}",
    ]


def _code(analysis: Analysis, *modules: str) -> str:
    """The fingerprint of `modules`, of the method, and of any method that a parameter names."""
    named = [analysis.method, *analysis.parameters.values()]
    ours = fingerprint(*modules, *(METHODS.module(name) for name in METHODS if name in named))
    return ours + "".join(map(own_fingerprint, own_sources(analysis.method, analysis.parameters)))


def _tables(plan: Plan, names: Iterable[str]) -> list[str]:
    tables = _settings("--table", {name: plan.study.tables[name] for name in names})
    return [*tables, "--published"] if plan.study.published else tables


def _claims(plan: Plan) -> list[str]:
    return _settings("--claim", {name: asdict(each) for name, each in plan.study.claims.items()})


def _channels(derivation: str, channels: Iterable[object]) -> list[str]:
    named = [f"--derivation={derivation}"] if derivation else []
    return [*named, f"--channels={','.join(map(str, channels))}"]


def _settings(flag: str, values: Mapping[str, Any]) -> list[str]:
    return [f"{flag}={key}={json.dumps(value)}" for key, value in values.items()]
