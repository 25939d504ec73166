"""What a run could not make, why, and how to get it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from leanbci.datasets.base import Remote
from leanbci.datasets.download import describe_files, with_mirrors
from leanbci.study.data import Data
from leanbci.study.paths import plain_path
from leanbci.study.plan import Plan
from snakemake_logger_plugin_leanbci import last_line

_MOST_SUBJECTS_NAMED = 12
_MOST_ERRORS_SHOWN = 3


class Gap(NamedTuple):
    what: str  # a sentence on what is missing, and why
    remedy: str  # lines to be shown as they are
    errors: tuple[str, ...] = ()  # of the first few jobs that failed, with their logs


@dataclass(frozen=True)
class Shortfall:
    """The state of a run that has done all it can. Paths are as the plan gives them."""

    plan: Plan
    unmade: Collection[Path]  # outputs of the jobs that had to run, and did not finish
    logs: Mapping[Path, Path]  # for each output of a job that failed, that job's log

    def has(self, path: Path) -> bool:
        """Whether the file is there and up to date: an earlier run may have left a stale one."""
        return path not in self.unmade and path.exists()

    def gaps(self) -> Iterator[Gap]:
        for name, data in self.plan.data.items():
            yield from self._downloads(name, data)
            yield from self._failures(name, data)
        for name in self.plan.study.analyses:
            if errors := self._errors([self.plan.gathered(name), self.plan.pooled_model(name)]):
                yield Gap(f"{name}: its group's job failed.", "Mend that and run again.", errors)

    def _downloads(self, name: str, data: Data) -> Iterator[Gap]:
        remotes: dict[Path, Remote] = {}
        subjects = []
        for subject in data.subjects:
            missing = {plain_path(path): each for path, each in data.missing(subject).items()}
            if wanted := {path: each for path, each in missing.items() if path in self.unmade}:
                subjects.append(subject)
                remotes |= wanted
        if not subjects:
            return
        errors = self._errors(list(remotes))
        why = "the download failed" if errors else "no host could be reached"
        mirrored = [with_mirrors(remote, data.entry.mirrors) for remote in remotes.values()]
        lines = [
            "Run the study again when the host answers, give the dataset `mirrors`, or put the "
            "files there by hand:",
            *describe_files(data.entry.folder, mirrored),
        ]
        yield Gap(f"{name} lacks {named(subjects)}: {why}.", "\n".join(lines), errors)

    def _failures(self, name: str, data: Data) -> Iterator[Gap]:
        failed = {
            subject: [path for path in self.plan.made_for(name, subject) if path in self.logs]
            for subject in data.subjects
        }
        if subjects := [subject for subject, paths in failed.items() if paths]:
            errors = self._errors([path for paths in failed.values() for path in paths])
            fix = "Mend that and run the study again, or list the subject under `exclude`."
            yield Gap(f"{name}: a job failed for {named(subjects)}.", fix, errors)

    def _errors(self, outputs: Sequence[Path]) -> tuple[str, ...]:
        logs = [self.logs[path] for path in outputs if path in self.logs]
        lines = [f"{last_line(log)} (log: {log})" for log in logs[:_MOST_ERRORS_SHOWN]]
        if len(logs) > len(lines):
            lines.append(f"{len(logs) - len(lines)} more jobs failed; see {self.plan.root}/logs.")
        return tuple(lines)


def named(subjects: Sequence[str]) -> str:
    if len(subjects) > _MOST_SUBJECTS_NAMED:
        return f"{len(subjects)} subjects ({', '.join(subjects[:3])}, ..., {subjects[-1]})"
    return f"{'subjects' if len(subjects) > 1 else 'subject'} {', '.join(subjects)}"
