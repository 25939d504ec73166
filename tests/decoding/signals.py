"""Models and continuous recordings with a planted answer, for the streaming tests."""

from dataclasses import replace
from functools import cache

import numpy as np

from leanbci.amplifiers.files import file_stream
from leanbci.decoding.feedback import make_rule
from leanbci.decoding.session import Output, Session
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import make_method
from leanbci.recordings.recording import Event, Recording
from leanbci.recordings.units import amplitudes
from tests.planted import SFREQ, TMIN, make_trials

_SMALL_GRID = {"band_widths": [4], "band_step": 3, "window_lengths": [2], "window_starts": 4}
QUICK = {
    **dict.fromkeys(("tfdf", "fscore", "mftfs"), _SMALL_GRID),
    "csp-auto": {"repeats": 2, "folds": 3},
    "subset": {"max_electrodes": 2, "method": "padova"},
    "helsinki": {"window": [1.5, 2.5]},
}


@cache
def planted():
    return make_trials(80, ("C3", "C4", "Cz"), window=(0.3, 4.0))


def fit(trials, method, **parameters):
    parameters = QUICK.get(method, {}) | parameters
    features = make_method(method, parameters).extract(trials)
    return train_model(features, method, parameters, Split())


@cache
def model_of(method):
    """As `calibrate` would leave it."""
    trials = planted()
    model = fit(trials, method)
    sizes = dict(zip(trials.channels, amplitudes(trials.data, SFREQ).tolist(), strict=True))
    used = {name: sizes[name] for name in model.inputs.electrodes}
    return replace(model, calibration={"amplitudes": used})


def held_out(count=40):
    return planted().take(np.arange(40, 40 + count))


def recording(count=6):
    """Held-out trials end to end, each with its class as an event."""
    trials = held_out(count)
    cues = np.arange(count) * trials.data.shape[-1] - round(TMIN * SFREQ)
    events = tuple(map(Event, cues.tolist(), trials.info.labels.tolist()))
    return Recording(np.hstack(list(trials.data)), SFREQ, trials.channels, events)


def write_csv(path, content):
    marks = [""] * content.data.shape[1]
    for sample, name in content.events:
        marks[sample] = name
    lines = [",".join(["time", *content.channels, "marker"])]
    for at, (values, mark) in enumerate(zip(content.data.T, marks, strict=True)):
        lines.append(",".join([f"{at / content.sfreq:.4f}", *map("{:.5f}".format, values), mark]))
    path.write_text("\n".join(lines) + "\n")
    return path


def stream(model, content, size=None, rule="none", cued=True, unit_given=False, **options):
    """The session, and all that it gave."""
    session = Session(model, make_rule(rule, options), cued=cued)
    items = file_stream(content, model.inputs.electrodes, size)
    return session, list(session.run(items, unit_given=unit_given))


def outputs(events, kind):
    return [each for each in events if isinstance(each, Output) and each.kind == kind]


def shares(events, kind):
    return np.array([each.probabilities for each in outputs(events, kind)])
