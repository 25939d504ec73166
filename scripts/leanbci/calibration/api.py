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
from leanbci.calibration.built_in import BuiltIn, model_named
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

    `reading` takes the commands' reading options by name, such as `sfreq=128`. The result has
    `data` in µV, `sfreq`, `channels` and `notes`. A continuous recording is (channels, samples)
    and has `events`; ready-cut epochs are (trials, channels, samples) and have `info.labels`.
    """
    run, *others = runs_of(recording, read_options(reading))
    if others:
        raise InputError(f"{len(others) + 1} recordings were given", "Read one at a time.")
    return run.read()


def calibrate(
    recordings: Recordings,
    out: Place | None = None,
    *,
    method: str = "auto",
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

    `recordings` is a path, MNE's `Raw` or `Epochs`, or a list of them in time order. The other
    arguments are the command's options; `parameters` is its `--set`. With `out`, that folder gets
    model.h5, report.html and summary.json.

        result = leanbci.calibrate(["run1.edf", "run2.edf"], classes={"left": "T1", "right": "T2"})
        print(result)
        result.summary()["cv_accuracy"]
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
        if out is not None:
            result = outputs.write_folder(Path(out), result, runs, seed, overwrite)
    doubts = (
        result.verdict.reasons[:1] if result.verdict and result.verdict.word == "doubtful" else ()
    )
    warn([*exclusions_in_words(result.exclusions), *result.held_out.cautions(), *doubts])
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
    **reading: Any,
) -> Predictions:
    """Decide each trial of `recordings`, as `leanbci predict` does.

    `model` is a model's file, a model, what `calibrate` returned, or "starter", which needs no
    training; only that takes `channels` and `window`. `recordings` and the other arguments are as
    for `calibrate`. With `out`, the table is also written as that CSV file.

    With `retrain`, each labelled trial is decided first and learnt from afterwards. The result's
    `retrained` is then the new model, which is also written if `retrain` is a path.

        predictions = leanbci.predict("me/model.h5", "tuesday.edf")
        predictions.table()  # a pandas table, a row for each trial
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
        chosen = model_named(Path(given), named, bool(retrain), names_of(channels), window)
        if isinstance(chosen, Model):
            trained_on = {each["sha256"] for each in store.provenance(Path(given))["inputs"]}
    with threadpool_limits(1):
        result = predict_runs(chosen, runs, named, names_of(cues), bool(retrain), trained_on)
    outputs.write_predictions(result, runs, None if out is None else Path(out), new_file)
    warn(result.warnings)
    return result


def load_model(path: Place) -> Model:
    """The model in a file that `calibrate` or a study wrote, in this or an earlier release."""
    return store.load(Path(path), Model)


def _how_read(reader: RunReader, first: Run) -> dict[str, Any]:
    shift = {"cue_shift": first.cue_shift} if first.cue_shift else {}
    return shift | (
        {"average_reference": any(reader.averaged)} if len(reader.averaged) == 1 else {}
    )


def _method(
    name: str, parameters: Mapping[str, Any], max_electrodes: int | None, anywhere: bool
) -> tuple[str, Mapping[str, Any]]:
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
