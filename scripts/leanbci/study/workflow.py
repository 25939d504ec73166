"""The little that the Snakefile needs beyond the plan."""

import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from leanbci.errors import InputError
from leanbci.recordings.text import encoding_notes
from leanbci.study.jobs import check_downloads
from leanbci.study.loading import DEFAULT_STUDY, load_study
from leanbci.study.plan import Plan

# The same interpreter, whatever is on PATH; -P keeps the user's folder from shadowing a module.
LEANBCI = f"{shlex.quote(sys.executable)} -P -m leanbci"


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
        study = load_study(name if isinstance(name, Path) else str(name), overrides)
        for note in encoding_notes(study.file):
            print(f"Note: {note}", file=sys.stderr)
        return Plan(study)


def on_start(workflow: Any, plan: Plan) -> None:
    """After Snakemake has found the jobs to run, and before the first one starts."""
    _drop_idle_rate_limit(workflow)
    with _plain_errors():
        check_downloads(plan, (path for job in workflow.dag.needrun_jobs() for path in job.output))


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
