"""Snakemake finds its loggers by this package's name. `leanbci run` chooses it with --logger."""

from leanbci.study.progress import LogHandler

__all__ = ["LogHandler"]
