"""MOABB itself. It is an extra, and slow to import, so nothing imports it before it is used."""

import inspect
from importlib import import_module
from typing import Any

from leanbci.errors import InputError, unknown


def moabb_module(name: str) -> Any:
    try:
        return import_module(f"moabb.{name}")
    except ImportError as error:
        cause = f"the source 'moabb' needs MOABB ({error})"
        raise InputError(cause, "Install leanbci with its extra: leanbci[moabb].") from error


def dataset_class(name: str) -> Any:
    base = moabb_module("datasets.base").BaseDataset
    classes = {
        key: value
        for key, value in vars(moabb_module("datasets")).items()
        if inspect.isclass(value) and issubclass(value, base)
    }
    if name not in classes:
        raise unknown("dataset of MOABB", name, sorted(classes))
    return classes[name]


def is_a(dataset: Any, name: str) -> bool:
    return isinstance(dataset, dataset_class(name))
