"""The little that the Snakefile needs beyond the plan."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.errors import InputError
from leanbci.recordings.text import encoding_notes
from leanbci.study.build import Build, plain_errors
from leanbci.study.loading import DEFAULT_STUDY, load_study
from leanbci.study.plan import Plan

# The same interpreter, whatever is on PATH. It runs `leanbci`, from the job server if there is one.
_LAUNCHER = str(Path(__file__).with_name("launch.py"))
LEANBCI = shlex.join([sys.executable, "-I", "-S", _LAUNCHER])
_MODULE_KEYS = ("study", "data_dir", "results_dir", "seed", "title")


def command(arguments: str, served: bool = True) -> str:
    """A rule's shell line. A job that starts processes of its own is not `served`.

    It names the paths by variables, or every job would rerun when leanbci is moved.
    """
    start = '-I -S "$LEANBCI_LAUNCHER"' if served else "-P -m leanbci"
    return f'"$LEANBCI_PYTHON" {start} {arguments}'


def plan_of(workflow: Any, config: Mapping[str, Any], is_main: bool) -> Plan:
    """From Snakemake's command line; or in a module from `config`, which may have other keys."""
    given = workflow.config_settings
    if is_main or ("study" not in config and config == given.overwrite_config):
        return plan_for(given.configfiles, given.config)
    with plain_errors():
        if "study" not in config:
            fix = 'Give it `config: {"study": PATH}`.'
            raise InputError("the module leanbci was given no study", fix)
    chosen = {key: config[key] for key in _MODULE_KEYS if key in config}
    return plan_for(
        [], {key: str(it) if isinstance(it, Path) else it for key, it in chosen.items()}
    )


def plan_for(configfiles: Sequence[Path], command_line: Mapping[str, Any]) -> Plan:
    """The study given with --configfile, read afresh so that it replaces the default one."""
    overrides = dict(command_line)
    os.environ.update(LEANBCI_PYTHON=sys.executable, LEANBCI_LAUNCHER=_LAUNCHER)
    os.environ[store.HASHES] = str(Path(".snakemake", "leanbci-hashes").absolute())
    with plain_errors():
        if len(configfiles) + ("study" in overrides) > 1:
            raise InputError("more than one study was given", "Give one; it can use `extends`.")
        name = configfiles[0] if configfiles else overrides.pop("study", DEFAULT_STUDY)
        plan = Plan(load_study(name if isinstance(name, Path) else str(name), overrides))
        for note in (*encoding_notes(plan.study.file), *plan.study.notes):
            print(f"Note: {note}", file=sys.stderr)
        for dataset, data in plan.data.items():
            for line in data.whereabouts(dataset):
                print(line, file=sys.stderr)
        return plan


_builds: dict[Plan, Build] = {}


def build_of(workflow: Any, plan: Plan) -> Build:
    if plan not in _builds:
        _builds[plan] = Build(workflow, plan)
    return _builds[plan]


def on_start(workflow: Any, plan: Plan) -> None:
    build_of(workflow, plan).start()


def on_end(workflow: Any, plan: Plan) -> None:
    build_of(workflow, plan).write_what_can_be()


def one_of(names: Iterable[object]) -> str:
    """A wildcard constraint; with no names it matches nothing."""
    return "|".join(re.escape(str(name)) for name in names) or "(?!)"
