"""Gives each estimator's docstring its parameters, with their defaults, and its attributes."""

import inspect
import textwrap
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)

# What a parameter means wherever it appears, after its type.
_PARAMETERS = {
    "sfreq": ("float or None", "The sampling rate of an array, in Hz. Epochs bring their own."),
    "tmin": ("float", "The time of an array's first sample, in seconds from the cue."),
    "band": ("(float, float)", "The frequencies that are used, in Hz."),
    "bands": ("list of (float, float)", "The bands of the filter bank, in Hz."),
    "band_widths": ("list of float", "The widths of the bands that are tried, in Hz."),
    "window": ("(float, float)", "The time that is used, in seconds from the cue."),
    "windows": ("list of (float, float)", "The segments to choose from, in seconds from the cue."),
    "window_lengths": ("list of float", "The lengths of the windows that are tried, in seconds."),
    "first_start": ("float", "The earliest start of a window, in seconds from the cue."),
    "window_starts": ("int", "How many starts are tried, 0.2 s apart."),
    "criterion": ("str", "'tfdf', for exactly two channels, or 'fscore'."),
    "classifier": ("str", "'lda', 'shrinkage_lda' or 'svm'."),
    "max_channels": ("int or None", "The most to keep. None is one for every 15 training trials."),
    "pairs": ("int", "The pairs of spatial filters; fewer if the channels lack the rank."),
    "best": ("int", "How many features are kept, each with the other of its pair."),
    "features": ("str", "'bandpower', or 'tdp', which adds the variances of two derivatives."),
    "fd_threshold": ("float", "The discriminability (FD) that a pair of filters needs."),
    "tolerance": ("float", "The gain in kappa that a further pair needs."),
    "folds": ("int", "The folds of the search for the number of pairs."),
    "repeats": ("int", "How often that search is repeated."),
    "recentre": ("bool", "Whether to follow the drift within the trials given to predict."),
    "random_state": ("int", "The seed of every random choice."),
}
_ATTRIBUTES = """\
Attributes
----------
classes_ : array of (classes,)
    The labels, sorted.
n_features_in_ : int
    The number of channels.
model_ : Model
    The model that the commands would store.
"""
_EXAMPLE_DATA = """\
>>> import numpy as np
>>> X = np.random.default_rng(0).normal(size=(40, 4, 500))
>>> y = np.array(["left", "right"] * 20)
>>> X[y == "left", 0] *= 3
"""


def documented(cls: _Class) -> _Class:
    """The docstring has a summary, perhaps `Attributes` of its own, and `Examples` on X and y."""
    text = inspect.cleandoc(cls.__doc__ or "")  # there is none under `python -OO`
    head, title, examples = text.partition("Examples\n--------\n")
    summary, _, attributes = head.partition("Attributes\n----------\n")
    parameters = "".join(map(_entry, inspect.signature(cls).parameters.values()))
    sections = [summary, f"Parameters\n----------\n{parameters}", _ATTRIBUTES + attributes]
    cls.__doc__ = "\n\n".join([*map(str.rstrip, sections), title + _EXAMPLE_DATA + examples])
    return cls


def _entry(parameter: inspect.Parameter) -> str:
    kind, meaning = _PARAMETERS[parameter.name]
    default = textwrap.shorten(repr(parameter.default), 50, placeholder=" ...)")
    return f"{parameter.name} : {kind}, default={default}\n    {meaning}\n"
