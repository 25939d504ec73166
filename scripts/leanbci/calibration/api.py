"""Reading, calibrating and predicting in one call each. The commands are these calls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from leanbci import store
from leanbci.calibration import fitting, outputs
from leanbci.calibration.arguments import (
    NamedClasses,
    Place,
    Recordings,
    classes_of,
    names_of,
    read_options,
    runs_of,
)
from leanbci.calibration.built_in import BuiltIn, model_named, open_model
from leanbci.calibration.eyes import eog_channels
from leanbci.calibration.fitting import Calibration, Progress, no_progress
from leanbci.calibration.predictions import Predictions, predict_runs
from leanbci.calibration.preparing import prepare, working_rate
from leanbci.calibration.timing import find_epoch
from leanbci.errors import InputError, blame, warn
from leanbci.evaluation.budget import within_budget
from leanbci.evaluation.crossval import NestedCv
from leanbci.methods import HYBRID_DETECTORS, make_method
from leanbci.methods.local_reference import may_need_neighbours
from leanbci.methods.model import Model
from leanbci.methods.own.code import defining_file, is_own
from leanbci.methods.own.fitted import not_stored
from leanbci.methods.own.method import named_object
from leanbci.options import build
from leanbci.parallel import using_cores
from leanbci.recordings.exclusions import exclusions_in_words
from leanbci.recordings.formats import FileRecording
from leanbci.recordings.runs import Run, RunReader
from leanbci.recordings.trials import Trials
from leanbci.records import Window

_REPEATS = 3


def read(recording: Recordings, **reading: Any) -> FileRecording | Trials:
    """Read one recording as every command does.

    Parameters
    ----------
    recording : path, mne.io.Raw or mne.Epochs
        A file of any format that `leanbci inspect` reads.
    **reading
        What the file does not say, by the names of that command's options: `sfreq`, `unit`,
        `events`, `marker`, `stream`, `tmin`, `channel_names`, `mask`, `onset`, `events_offset`,
        `variables`, `axes` and `board`.

    Returns
    -------
    FileRecording or Trials
        It has `data` in µV, `sfreq`, `channels` and `notes`. A continuous recording is (channels,
        samples) and has `events`; ready-cut epochs are (trials, channels, samples) and have
        `info.labels`.

    Examples
    --------
    >>> recording = leanbci.read("sim/B0101T.gdf")
    >>> recording.sfreq
    250.0
    """
    run, *others = runs_of(recording, read_options(reading))
    if others:
        raise InputError(f"{len(others) + 1} recordings were given", "Read one at a time.")
    return run.read()


def calibrate(
    recordings: Recordings,
    out: Place | None = None,
    *,
    method: Any = "auto",
    parameters: Mapping[str, Any] | None = None,
    classes: NamedClasses = None,
    channels: str | Sequence[str] = (),
    max_electrodes: int | None = None,
    anywhere: bool = False,
    derivation: str | None = None,
    eog_regression: bool = False,
    eog: str | Sequence[str] = (),
    epoch: Window | None = None,
    cv: Mapping[str, Any] | None = None,
    seed: int = 0,
    overwrite: bool = False,
    progress: Progress = no_progress,
    cores: int | None = None,
    **reading: Any,
) -> Calibration:
    """Find the electrodes, band and window that decode one person, as `leanbci calibrate` does.

    Parameters
    ----------
    recordings : path, mne.io.Raw or mne.Epochs, or a list of them
        One person's unfiltered runs, in time order.
    out : path, optional
        The folder for model.h5, report.html and summary.json. Without it nothing is written.
    method : str or classifier, default='auto'
        The name of a method, or a scikit-learn classifier of (trials, channels, samples).
    parameters : dict, optional
        The method's parameters, such as ``{"band": [8, 30]}``.
    classes : dict, optional
        Each class and its event or list of events, such as ``{"left": "T1", "right": "T2"}``. It
        is not needed where the events' names say it.
    channels : list of str, optional
        The channels to choose from; by default all EEG.
    max_electrodes : int, optional
        Use at most this many, and score each smaller and larger number too.
    anywhere : bool, default=False
        Choose those from the whole cap, and not only from the FC, C and CP rows.
    derivation : str, optional
        'none', 'bipolar', 'car', 'small_laplacian' or 'large_laplacian'. By default none, but a
        local one for the thesis's methods that have no spatial filter.
    eog_regression : bool, default=False
        Subtract from the EEG what the EOG predicts of it. The model then needs the EOG too.
    eog : list of str, optional
        The EOG channels, if their names or types do not say so.
    epoch : (float, float), optional
        What to cut, in seconds from the cue; by default from -2 to where the task ends.
    cv : dict, optional
        The `folds`, `repeats` and `order` ('shuffled' or 'time') of the cross-validation.
    seed : int, default=0
        The seed of every random choice.
    overwrite : bool, default=False
        Replace a model that is already in `out`.
    progress : callable, optional
        Given a step's name and its number of parts, it returns a context manager, which yields a
        function to call after each part.
    cores : int, optional
        How many to use; by default the usable ones, up to 8. The result does not depend on it.
    **reading
        As for :func:`read`.

    Returns
    -------
    Calibration
        It prints as the command's answer. `model` is the decoder, `summary()` the content of
        summary.json, and `notes` what was guessed or left out.

    Examples
    --------
    >>> result = leanbci.calibrate(["sim/B0101T.gdf", "sim/B0102T.gdf"], "me", method="csp")
    >>> result.summary()["beats_chance"]
    True
    """
    if out is not None:
        outputs.check_folder(Path(out), overwrite)
    method, parameters = _method(method, parameters or {}, max_electrodes, anywhere)
    chosen, channels, cv = make_method(method, parameters), names_of(channels), cv or {}
    protocol = build(NestedCv, cv, "--cv")
    runs = runs_of(recordings, read_options(reading))
    reader = RunReader(
        classes_of(classes),
        epoch,
        channels if derivation in (None, "none") else (),
        partial(working_rate, chosen),
        find_epoch=partial(find_epoch, chosen),
        find_extras=partial(eog_channels, names_of(eog)),
        with_all_eeg=derivation is None and may_need_neighbours(chosen, channels),
    )
    with blame(", ".join(str(run.path) for run in runs)), threadpool_limits(1), using_cores(cores):
        for run in runs:
            with progress(f"Reading {run.path}", 0):
                reader.add(run)
        prepared = prepare(
            reader.joined(),
            reader.classes_found(),
            chosen,
            derivation,
            channels,
            runs=None if "order" in cv else np.repeat(range(len(reader.sizes)), reader.sizes),
            eog=names_of(eog) or sorted(reader.extras),
            eog_regression=eog_regression,
        )
        prepared = replace(prepared, reading=_how_read(reader, runs[0]))
        usual = _usual_folds(len(prepared.features), method)
        protocol = replace(protocol, **{key: usual[key] for key in usual if key not in cv})
        result = fitting.calibrate(prepared, method, parameters, protocol, seed, progress)
        lost = [] if out is None else not_stored(result.model)
        result = replace(result, notes=(*result.notes, *lost))
        if out is not None:
            result = outputs.write_folder(Path(out), result, runs, seed, overwrite)
    doubts = (
        result.verdict.reasons[:1] if result.verdict and result.verdict.word == "doubtful" else ()
    )
    warn([*exclusions_in_words(result.exclusions), *result.held_out.cautions(), *doubts, *lost])
    return result


def predict(
    model: Place | Model | Calibration,
    recordings: Recordings,
    out: Place | None = None,
    *,
    classes: NamedClasses = None,
    cues: str | Sequence[str] = (),
    retrain: Place | bool | None = None,
    channels: str | Sequence[str] = (),
    window: Window | None = None,
    trust: bool = False,
    **reading: Any,
) -> Predictions:
    """Decide each trial of `recordings`, as `leanbci predict` does.

    Parameters
    ----------
    model : path, Model, Calibration or 'starter'
        A model's file, a model, the result of :func:`calibrate`, or the built-in decoder that
        needs no training.
    recordings : path, mne.io.Raw or mne.Epochs, or a list of them
        Unfiltered runs that have the model's electrodes, at any rate.
    out : path, optional
        A CSV file to write the table to.
    classes : dict, optional
        Each class and its events, if they are not those of the calibration.
    cues : list of str, optional
        Events that start a trial whose class is not known.
    retrain : bool or path, optional
        Learn from each labelled trial after deciding it. The new model is written to a path.
    channels : list of str, optional
        For 'starter': the channels that it may use.
    window : (float, float), optional
        For 'starter': when the imagery is, in seconds from the cue.
    trust : bool, default=False
        As for :func:`load_model`.
    **reading
        As for :func:`read`.

    Returns
    -------
    Predictions
        `table()` is a pandas table with a row for each trial, `summary()` has the scores, `notes`
        what was guessed or left out, and `retrained` the new model.

    Examples
    --------
    >>> predictions = leanbci.predict("starter", "sim/B0103T.gdf")
    >>> sorted(set(predictions.table().predicted))
    ['left', 'right']
    """
    runs = runs_of(recordings, read_options(reading))
    if out is not None:
        outputs.check_table(Path(out), runs)
    new_file = None if isinstance(retrain, bool) or retrain is None else Path(retrain)
    outputs.check_new_model(new_file, None if out is None else Path(out))
    named, trained_on = classes_of(classes), set[str]()
    given = model.model if isinstance(model, Calibration) else model
    if isinstance(given, Model):
        chosen: Model | BuiltIn = given
    else:
        chosen = model_named(Path(given), named, bool(retrain), names_of(channels), window, trust)
        if isinstance(chosen, Model):
            trained_on = {each["sha256"] for each in store.provenance(Path(given))["inputs"]}
    with threadpool_limits(1):
        result = predict_runs(chosen, runs, named, names_of(cues), bool(retrain), trained_on)
    outputs.write_predictions(result, runs, None if out is None else Path(out), new_file)
    warn(result.warnings)
    return result


def load_model(path: Place, trust: bool = False) -> Model:
    """The model in a file that `calibrate` or a study wrote, in this or an earlier release.

    Parameters
    ----------
    path : path
        The model.h5.
    trust : bool, default=False
        Open it even if that runs code of its maker's own. Otherwise such a model is refused.

    Returns
    -------
    Model
        `inputs.electrodes` are the electrodes that it needs, `decoder.bands` its bands in Hz, and
        `decoder.window` its window in seconds from the cue.

    Examples
    --------
    >>> leanbci.load_model("me/model.h5").inputs.electrodes
    ('C3', 'Cz', 'C4')
    """
    return open_model(Path(path), trust)


def _how_read(reader: RunReader, first: Run) -> dict[str, Any]:
    shift = {"cue_shift": first.cue_shift} if first.cue_shift else {}
    return shift | (
        {"average_reference": any(reader.averaged)} if len(reader.averaged) == 1 else {}
    )


def _method(
    name: Any, parameters: Mapping[str, Any], max_electrodes: int | None, anywhere: bool
) -> tuple[str, Mapping[str, Any]]:
    if not isinstance(name, str):
        name, parameters = named_object(name, parameters)
    elif is_own(name):
        defining_file(name)  # before any recording is read
    if name in HYBRID_DETECTORS:
        raise InputError(f"'{name}' decodes no imagery", "Use `leanbci hybrid-calibrate`.")
    if max_electrodes is not None:
        name, parameters = within_budget(name, parameters, max_electrodes)
        parameters = {"anywhere": anywhere, **parameters}
    return name, {"selector": "swap", **parameters} if name == "subset" else parameters


def _usual_folds(n_trials: int, method: str) -> dict[str, Any]:
    """With many trials, repeats only cost time, and a fifth less training matters little."""
    if n_trials >= 500:
        return {"repeats": 1, "folds": 5}
    if n_trials >= 200 or method == "subset":
        return {"repeats": 1}
    return {"repeats": 2 if n_trials >= 100 else _REPEATS}
