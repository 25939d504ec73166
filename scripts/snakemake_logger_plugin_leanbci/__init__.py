"""What `leanbci run` shows of Snakemake's log: the progress, and each failure once.

Snakemake finds this package by its name, and imports it at every start, for anybody's workflow. So
it imports little, and nothing of leanbci.
"""

import logging
import re
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase

QUIET = "LEANBCI_QUIET"  # set in the environment while this logger is in use
_STAGES = {
    "download": "downloading",
    "simulate": "simulating",
    "epoch": "cutting trials",
    "erd": "ERD/ERS maps",
    "features": "features",
    "select": "training",
    "crossval": "cross-validating",
    "gather": "learning from the group",
    "pool": "training on everybody",
    "left": "testing those left out",
    "transfer": "testing",
    "table": "tables",
    "overview": "tables",
    "selections": "tables",
    "report": "the report",
}
_WEIGHTS = {"crossval": 3.0, "left_out": 3.0, "all": 0.0}  # a job's usual time, against the others'
_REPORTS_SHARE = 0.35  # its weight for each job of the study
_MOST_FAILURES_SHOWN = 10
_LINES = 10  # of progress, where there is no terminal
_PASSED_ON = ("Nothing to be done",)
_SAID_OTHERWISE = ("Exiting because a job", "At least one job did not", "Complete log", "Shutting")
_JOB_FAILED = re.compile(
    r"RuleException:\s+CalledProcessError|Error in rule|WorkflowError:\s+At le"
)


class LogHandler(LogHandlerBase):
    """The whole log goes to standard output, and what a person needs to standard error."""

    writes_to_stream, writes_to_file = True, False
    has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        logging.Handler.__init__(self)  # version 1 of the interface leaves this to its plugins
        self._jobs: dict[int, tuple[str, dict[str, str]]] = {}  # rule and wildcards, by number
        self._progress, self._failed, self._interrupted = Progress({}), set[int](), False

    def emit(self, record: logging.LogRecord) -> None:
        print(text := self.format(record), flush=True)
        fields, event = vars(record), getattr(record, "event", None)
        self._interrupted |= is_interruption(record)
        if self._interrupted:  # the jobs that now fail are not at fault
            return
        if event == "run_info":
            self._progress = Progress(job_counts(record))
        elif event == "job_info":
            self._jobs[fields["jobid"]] = fields["rule_name"], dict(fields["wildcards"])
            self._progress.started(fields["rule_name"])
        elif event == "job_finished":
            self._progress.finished(self._jobs.get(fields["job_id"], ("", {}))[0])
        elif event in ("job_error", "group_error"):
            for each in failed_jobs(record):
                self._show_failure(each)
        elif _is_for_a_person(record):
            self._progress.say(text.strip())

    def _show_failure(self, job: dict[str, Any]) -> None:
        if job["jobid"] in self._failed or job.get("rule_name") == "unreachable":  # said at the end
            return
        self._failed.add(job["jobid"])
        rule, names = self._jobs.get(job["jobid"], (job.get("rule_name", "a job"), {}))
        if len(self._failed) <= _MOST_FAILURES_SHOWN:
            self._progress.say(failure_in_words(rule, names, [*map(Path, job["log"])]))
        elif len(self._failed) == _MOST_FAILURES_SHOWN + 1:
            self._progress.say("More jobs have failed. The log has them all.")


class Progress:
    """One bar on a terminal, and a line for each tenth anywhere else."""

    def __init__(self, counts: dict[str, int]) -> None:
        self._weights = {rule: _WEIGHTS.get(rule, 1.0) for rule in counts}
        if "report" in counts:
            self._weights["report"] = max(_REPORTS_SHARE * sum(counts.values()), 1)
        self._counts, self._done = counts, Counter[str]()
        self._began, self._tenths, self._line = time.monotonic(), 0, ""

    def started(self, rule: str) -> None:
        """Only the report is announced: it is one job, and a long one."""
        if rule == "report":
            self._show(rule, always=True)

    def finished(self, rule: str) -> None:
        self._done[rule] += 1
        self._show(rule)

    def _show(self, rule: str, always: bool = False) -> None:
        waiting = Counter(self._counts) - self._done
        left, whole = (self._weight(each) for each in (waiting, self._counts))
        if not left:
            self._draw("")
            return
        share, jobs = 1 - left / whole, f"{self._done.total()} of {sum(self._counts.values())}"
        words = f"{int(100 * share):3}%  {jobs} jobs, {_stage(rule)}"
        if share >= 1 / (2 * _LINES):
            words += f"; {_time_left((time.monotonic() - self._began) * (1 - share) / share)}"
        if sys.stderr.isatty():
            self._draw(f"[{'#' * int(20 * share):<20}] {words}")
        elif always or (int(_LINES * share) > self._tenths and rule != "report"):
            self.say(words)
        self._tenths = int(_LINES * share)

    def say(self, text: str) -> None:
        line = self._line
        self._draw("")
        print(text, file=sys.stderr, flush=True)
        self._draw(line)

    def _weight(self, counts: dict[str, int]) -> float:
        return sum(self._weights[rule] * count for rule, count in counts.items())

    def _draw(self, line: str) -> None:
        """The cursor goes back to the start, so that whatever else is printed covers the bar."""
        if line or self._line:
            print(f"\x1b[K{line}", end="\r", file=sys.stderr, flush=True)
        self._line = line


def failure_in_words(rule: str, wildcards: dict[str, str], logs: list[Path]) -> str:
    names = [f"{key} {value}" for key, value in wildcards.items() if key != "feature_set"]
    heading = f"Failed: {', '.join([_stage(rule), *names])}"
    return "\n  ".join([heading, *(f"{last_line(log)}\n  Log: {log}" for log in logs)])


def last_line(log: Path) -> str:
    """Where a command leaves its error."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    lines = text.strip().splitlines()
    return lines[-1].strip() if lines else "The job ended without a message."


def _stage(rule: str) -> str:
    return _STAGES.get(rule.partition("_")[0], rule)


def job_counts(record: logging.LogRecord) -> dict[str, int]:
    """By rule, from the text, which is the same in every version of Snakemake."""
    if getattr(record, "event", None) != "run_info":
        return {}
    rows = re.findall(r"^(\S+) +(\d+)$", record.getMessage(), re.MULTILINE)
    return {rule: int(count) for rule, count in rows if rule != "total"}


def failed_jobs(record: logging.LogRecord) -> list[dict[str, Any]]:
    """On a cluster, jobs fail as a group: of those, the ones that got as far as an error."""
    if getattr(record, "event", None) == "job_error":
        return [vars(record)]
    group = getattr(record, "job_error_info", ())
    return [job for job in group if any("Error" in last_line(Path(log)) for log in job["log"])]


def is_interruption(record: logging.LogRecord) -> bool:
    return str(record.msg).startswith(("Terminating processes", "Will exit after finishing"))


def _is_for_a_person(record: logging.LogRecord) -> bool:
    message = record.getMessage().lstrip()
    if message.startswith(_SAID_OTHERWISE) or _JOB_FAILED.match(message):
        return False
    return record.levelno >= logging.ERROR or message.startswith(_PASSED_ON)


def _time_left(seconds: float) -> str:
    if seconds >= 90:
        return f"about {seconds / 60:.0f} min left"
    return f"about {max(round(seconds, -1), 10):.0f} s left"
