"""One run of Snakemake over a plan: what it asks for, what cannot be had, and what failed.

It knows Snakemake by its settings and by the events of its log, never by its graph or scheduler.
"""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.datasets.base import Remote
from leanbci.datasets.download import unreachable, unreachable_error
from leanbci.errors import InputError
from leanbci.memory import keep_freed
from leanbci.study.gaps import Shortfall, named
from leanbci.study.jobs import wanted_downloads
from leanbci.study.launch import SERVER
from leanbci.study.paths import plain_path
from leanbci.study.plan import Plan
from leanbci.study.provisional import write_provisional
from leanbci.study.stand_ins import FETCHING_ALL
from snakemake_logger_plugin_leanbci import QUIET, failed_jobs, is_interruption, job_counts

_PATIENCE = 5.0  # s for a run that was just interrupted to end
_DEFAULT_RATE_LIMIT = (100, 1)  # jobs, seconds
_MANY_JOBS = 25  # from which the job server saves more than its own start costs


@contextmanager
def plain_errors() -> Iterator[None]:
    """End with the message alone, where Snakemake would wrap it in a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


def claim(results: Path) -> ExitStack:
    """Take the folder until the result is closed or the process ends, and clear up after a kill."""
    with ExitStack() as stack:
        stack.enter_context(store.locked(results / "study", patience=_PATIENCE))
        store.remove_partial_files(results.rglob("*"))
        return stack.pop_all()


class _Events(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.n_jobs, self.was_interrupted = 0, False
        self.logs: dict[Path, Path] = {}  # of the job that failed to make each file
        self.unmade: set[Path] = set()  # also by the other jobs of its group, on a cluster

    def emit(self, record: logging.LogRecord) -> None:
        self.n_jobs = sum(job_counts(record).values()) or self.n_jobs
        self.was_interrupted |= is_interruption(record)
        for job in getattr(record, "job_error_info", ()):
            self.unmade.update(map(Path, job["output"]))
        for job in failed_jobs(record):
            self.logs |= {Path(it): Path(log) for it in job["output"] for log in job["log"][:1]}


class Build:
    def __init__(self, workflow: Any, plan: Plan) -> None:
        from snakemake.logging import logger

        self._workflow, self._plan, self._events = workflow, plan, _Events()
        self._asked: set[str] = set()  # the tables, "scores" and "report" that the targets need
        self._probed: set[str] = set()  # datasets
        self._cut_off: dict[Path, list[Remote]] = {}  # by folder
        self._lost: set[Path] = set()  # those files, and all that is made from them
        self.unreachable = plan.root / "logs" / "download" / "unreachable"  # never made
        self._server: subprocess.Popen[bytes] | None = None
        logger.addHandler(self._events)

    def inputs_of(self, output: str) -> list[Path]:
        """Of a table, "scores" or "report", without the subjects whose host does not answer."""
        self._asked.add(output)
        _lift_default_rate_limit(self._workflow.scheduling_settings)  # unset while rules are read
        will_run = self._workflow.execution_settings and not self._workflow.output_settings.dryrun
        if will_run:
            with plain_errors():
                self._probe(self._plan.datasets_of(output))
        inputs = self._plan.inputs_of(output)
        reachable = [path for path in inputs if path not in self._lost]
        if will_run:  # now, so that it does its imports while Snakemake finds the jobs
            self._serve(sum(not path.exists() for path in reachable))
        return inputs if reachable == inputs else [*reachable, self.unreachable]

    def unreachable_in_words(self) -> list[str]:
        gaps = Shortfall(self._plan, self._lost, {}).gaps()
        return [line for gap in gaps for line in (gap.remedy, gap.what)]

    def start(self) -> None:
        """Before the first job. It stops the run if no recording at all can be had."""
        with plain_errors():
            if self._lost and not self._has_recordings():
                raise unreachable_error(self._cut_off)
            self._claim = claim(self._plan.study.results_dir)
        self._serve(self._events.n_jobs)

    def write_what_can_be(self) -> None:
        """After a failure: the tables and the report of the subjects that are complete."""
        if self._events.was_interrupted or not self._workflow.execution_settings.keep_going:
            return  # jobs were left waiting, and their old results may be stale
        plan, failed = self._plan, {*self._events.logs, *self._events.unmade}
        unmade = plan.with_dependants(failed) | self._lost
        for output in self._asked:
            if not unmade.isdisjoint(plan.inputs_of(output)):
                unmade.update(plan.files_of(output))
        with plain_errors():
            shortfall = Shortfall(plan, unmade, self._events.logs)
            lines = write_provisional(shortfall, not os.environ.get(QUIET))
        if lines:
            if sys.stderr.isatty():
                print("\x1b[K", end="", file=sys.stderr)  # the bar
            sys.exit(
                "\n".join(["Error: the study is incomplete; a later run fills it in.", *lines])
            )

    def _serve(self, n_jobs: int) -> None:
        is_local = self._workflow.resource_settings.nodes is None and sys.platform == "linux"
        if is_local and n_jobs >= _MANY_JOBS and os.environ.get(SERVER) != "off":
            self._server = self._server or _job_server(self._plan.libraries())

    def _probe(self, datasets: Sequence[str]) -> None:
        plan, new = self._plan, [name for name in datasets if name not in self._probed]
        self._probed.update(new)
        files = {plain_path(it) for name in new for it in plan.data[name].all_missing()}
        if not files:
            return
        wanted = wanted_downloads(plan, files)
        cut_off = unreachable(wanted)
        self._cut_off |= cut_off
        lost = {plain_path(place / each.name) for place in cut_off for each in cut_off[place]}
        self._lost |= plan.with_dependants(lost)
        for name in new:
            entry, subjects = plan.data[name].entry, plan.data[name].subjects
            if gone := [it for it in subjects if plan.epochs(name, it) in self._lost]:
                print(f"Warning: no host answers for {named(gone)} of {name}.", file=sys.stderr)
            if entry.fetches_all and wanted.get(entry.folder) != cut_off.get(entry.folder):
                text = "A study is fetching the whole dataset.\n"
                store.write_text(entry.folder / FETCHING_ALL, text)

    def _has_recordings(self) -> bool:
        """Whether some subject's files are at hand. What is only ever simulated does not count."""
        return any(
            self._plan.epochs(name, subject) not in self._lost
            for name, data in self._plan.data.items()
            for subject in data.subjects
            if name in self._probed and (not data.is_simulated or data.source.remotes(subject))
        )


def _lift_default_rate_limit(settings: Any) -> None:
    """Under any limit, each finished job makes the scheduler wake once a second from then on.

    Snakemake's `SchedulingSettings` allow no limit, but its command line cannot say so.
    """
    limit = settings and settings.max_jobs_per_timespan
    if limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
        settings.max_jobs_per_timespan = None


def _job_server(libraries: Sequence[str]) -> "subprocess.Popen[bytes]":
    """Until it listens, jobs start in the usual way. It ends when its standard input does."""
    keep_freed()
    os.environ[SERVER] = socket = str(Path(tempfile.mkdtemp(prefix="leanbci-"), "socket"))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "leanbci.cli.job_server", socket, *libraries],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # so that it lives to remove its socket
    )
