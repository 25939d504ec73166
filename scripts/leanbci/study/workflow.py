"""The little that the Snakefile needs beyond the plan."""

import atexit
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from leanbci import store
from leanbci.datasets.download import unreachable, unreachable_error
from leanbci.errors import InputError
from leanbci.recordings.text import encoding_notes
from leanbci.study.gaps import Shortfall
from leanbci.study.jobs import wanted_downloads
from leanbci.study.launch import SERVER
from leanbci.study.loading import DEFAULT_STUDY, load_study
from leanbci.study.paths import plain_path
from leanbci.study.plan import Plan
from leanbci.study.provisional import write_provisional
from leanbci.study.stand_ins import FETCHING_ALL
from snakemake_logger_plugin_leanbci import QUIET

# The same interpreter, whatever is on PATH. It runs `leanbci`, from the job server if there is one.
LEANBCI = shlex.join([sys.executable, "-I", "-S", str(Path(__file__).with_name("launch.py"))])
_MANY_JOBS = 25  # from which the job server saves more than its own start costs


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with the message alone, where Snakemake would wrap it in a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


def plan_for(configfiles: Sequence[Path], command_line: Mapping[str, Any]) -> Plan:
    """The study given with --configfile, read afresh so that it replaces the default one."""
    overrides = dict(command_line)
    with _plain_errors():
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


def on_start(workflow: Any, plan: Plan) -> None:
    """Before the first job: set aside the downloads that cannot begin, or stop if all is lost."""
    _drop_idle_rate_limit(workflow)
    jobs = list(workflow.dag.needrun_jobs())
    with _plain_errors():
        wanted = wanted_downloads(plan, _outputs(jobs))
        cut_off = unreachable(wanted)
        lost = {plain_path(folder / each.name) for folder in cut_off for each in cut_off[folder]}
        if lost and not _has_recordings(plan, _outputs(workflow.dag.jobs), lost):
            raise unreachable_error(cut_off)
        for folder in {each.entry.folder for each in plan.data.values() if each.entry.fetches_all}:
            if len(wanted.get(folder, ())) > len(cut_off.get(folder, ())):
                store.write_text(folder / FETCHING_ALL, "A study is fetching the whole dataset.\n")
    if _has_many_local_jobs(workflow, jobs):
        _start_job_server()
    if lost:
        folders = ", ".join(map(str, cut_off))
        print(f"Warning: no host answers for files of {folders}. The rest runs.", file=sys.stderr)
        # They count as started and never end, so nothing that needs them is scheduled.
        workflow.dag.register_running({job for job in jobs if _outputs([job]) & lost})


def on_end(workflow: Any, plan: Plan) -> None:
    """After the last job. If any is left undone, write what can be written, and fail."""
    unmade = _outputs(workflow.dag.needrun_jobs())
    was_interrupted = workflow.dag.ready_jobs or workflow.scheduler.running
    if not unmade or was_interrupted:
        return
    failed = [job for each in workflow.scheduler.failed for job in _members(each) if job.log]
    logs = {path: Path(job.log[0]) for job in failed for path in _outputs([job]) & unmade}
    with _plain_errors():
        lines = write_provisional(Shortfall(plan, unmade, logs), not os.environ.get(QUIET))
    if lines:
        if sys.stderr.isatty():
            print("\x1b[K", end="", file=sys.stderr)  # the bar
        sys.exit("\n".join(["Error: the study is incomplete; a later run fills it in.", *lines]))


def _has_many_local_jobs(workflow: Any, jobs: Sequence[Any]) -> bool:
    return sys.platform == "linux" and workflow.local_exec and len(jobs) >= _MANY_JOBS


def _start_job_server() -> None:
    """Until it is ready, jobs start in the usual way. It ends when its standard input does."""
    socket = str(Path(tempfile.mkdtemp(prefix="leanbci-"), "socket"))
    command = [sys.executable, "-P", "-m", "leanbci.cli.job_server", socket]
    nowhere = subprocess.DEVNULL
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere)
    atexit.register(server.communicate)
    os.environ[SERVER] = socket


def _outputs(jobs: Iterable[Any]) -> set[Path]:
    return {Path(path) for job in jobs for path in job.output}


def _members(job: Any) -> list[Any]:
    """On a cluster, jobs fail as a group: of those, the ones that got as far as an error."""
    if not job.is_group():
        return [job]
    logs = {each: Path(each.log[0]) for each in job.jobs if each.log}
    return [each for each, log in logs.items() if log.is_file() and b"Error" in log.read_bytes()]


def _has_recordings(plan: Plan, outputs: Collection[Path], lost: set[Path]) -> bool:
    """Whether some subject's files are at hand. What exists only as a simulation does not count."""
    return any(
        plan.epochs(name, subject) in outputs and lost.isdisjoint(plan.inputs(name, subject))
        for name, data in plan.data.items()
        for subject in data.subjects
        if not data.is_simulated or data.source.remotes(subject)
    )


def _drop_idle_rate_limit(workflow: Any) -> None:
    """Turn off Snakemake's default limit of 100 jobs a second, which no flag can.

    With any limit, each finished job leaves behind a timer that wakes the scheduler every second
    from then on. Over a thousand jobs that costs a whole core. A stricter limit is the user's own.
    """
    with suppress(AttributeError):  # not Snakemake's public interface, and only for speed
        limiter = workflow.scheduler.job_rate_limiter
        if limiter.max_jobs >= 100 * limiter.timespan:
            workflow.scheduler.job_rate_limiter = None


def one_of(names: Iterable[object]) -> str:
    """A wildcard constraint; with no names it matches nothing."""
    return "|".join(re.escape(str(name)) for name in names) or "(?!)"
