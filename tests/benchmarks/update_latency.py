"""The time of one streaming update, for each kind of model.

An update is all that lies between a chunk of one step and its output: the checks for faults and
the unit, the filters, the features, the classifier and a feedback rule. The signal is noise.
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from leanbci.amplifiers.files import file_stream
from leanbci.decoding.feedback import Evidence
from leanbci.decoding.session import Output, Session
from leanbci.evaluation.splits import Split
from leanbci.evaluation.training import train_model
from leanbci.methods import IMAGERY_METHODS, make_method
from leanbci.methods.live import live_pace
from leanbci.recordings.recording import Event, Recording
from leanbci.recordings.trials import TrialInfo, Trials

LIMIT = 4.0  # ms: a tenth of the 40 ms step
TURNS = 3  # whose updates are pooled
SFREQ, SECONDS, TRIALS = 250.0, 60, 60
CAP = (
    *("C3", "Cz", "C4", "FC3", "FC1", "FCz", "FC2", "FC4", "C5", "C1", "C2", "C6"),
    *("CP3", "CP1", "CPz", "CP2", "CP4", "P1", "Pz", "P2", "POz", "Fz"),
)
# Method, its parameters, the electrodes on offer, and the stream's sampling rate.
CASES = [
    *(
        (name, {"repeats": 2} if name == "csp-auto" else {}, len(CAP), SFREQ)
        for name in IMAGERY_METHODS
    ),
    *(("padova", {"classifier": name}, len(CAP), SFREQ) for name in ("knn", "gau")),
    ("auto", {}, 3, SFREQ),
    ("auto", {}, len(CAP), 512.0),
    ("auto", {}, 64, SFREQ),
]


def trained(name, parameters, channels):
    data = 10 * np.random.default_rng(0).standard_normal((TRIALS, len(channels), 1500))
    trials = Trials(data, SFREQ, -1.0, channels, TrialInfo.of(np.resize(["left", "right"], TRIALS)))
    features = make_method(name, parameters).extract(trials)
    return train_model(features, name, parameters, Split(hold_out="none"))


def update_times(model, sfreq):
    """(updates, 2) in ms: by the clock, and of the processor alone."""
    electrodes = model.inputs.electrodes
    data = 10 * np.random.default_rng(1).standard_normal((len(electrodes), round(SECONDS * sfreq)))
    cues = tuple(Event(round(second * sfreq), "left") for second in range(3, SECONDS, 8))
    size = round(live_pace(model.decoder)[1] * sfreq)
    items = list(file_stream(Recording(data, sfreq, electrodes, cues), electrodes, size))
    handed_over, times = [0.0, 0.0], []

    def timed():
        for item in items:
            handed_over[:] = time.perf_counter(), time.thread_time()
            yield item

    for event in Session(model, Evidence(), cued=False).run(timed()):
        if isinstance(event, Output):
            times.append(
                (time.perf_counter() - handed_over[0], time.thread_time() - handed_over[1])
            )
    return 1000 * np.array(times)


def main() -> bool:
    print(f"One update in ms, over {TURNS} times {SECONDS} s of signal; models at {SFREQ:g} Hz")
    print(f"{'model':<14}{'electrodes':>11}{'stream':>8}{'median':>8}{'99 %':>8}{'99 % CPU':>10}")
    worst = 0.0
    for name, parameters, offered, sfreq in CASES:
        model = trained(name, parameters, (*CAP, *(f"E{n}" for n in range(64)))[:offered])
        with threadpool_limits(1):  # as in every command
            times = np.vstack([update_times(model, sfreq) for _ in range(TURNS)])
        clock, processor = np.percentile(times, 99, axis=0)
        worst, label = max(worst, clock), f"{name} {parameters.get('classifier', '')}"
        print(
            f"{label:<14}{len(model.inputs.electrodes):>11}{sfreq:>8g}"
            f"{np.median(times[:, 0]):>8.2f}{clock:>8.2f}{processor:>10.2f}"
        )
    print(f"The largest 99th percentile is {worst:.2f} ms; the limit is {LIMIT:g} ms.")
    return bool(worst < LIMIT)
