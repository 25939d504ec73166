"""A checked study, and its datasets and analyses."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from leanbci.datasets import SOURCES
from leanbci.datasets.base import Source
from leanbci.evaluation.claims import Claim
from leanbci.options import build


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
    excerpt_of: str = ""  # the dataset that is used in its place, unless only this one is there
    fetches_all: bool = False  # `download: if_empty` found nothing to use instead

    def reader(self) -> Source:
        return build(SOURCES[self.source], self.options, f"source '{self.source}'")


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
    # Left out where no subject has its classes. Not in the repr, which names shared features.
    optional: bool = field(default=False, repr=False)
    wants_derivation: bool = field(default=False, repr=False)  # its method does, and none is named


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
    notes: tuple[str, ...] = ()  # where the study does other than its file seems to say
    claims: dict[str, Claim] = field(default_factory=dict)
