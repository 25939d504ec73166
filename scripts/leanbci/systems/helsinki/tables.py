"""Jylänki (2006): Tables 3.1, 3.2 and 3.5 as one, section 3.2, and Fig. 3.4 in numbers."""

from leanbci.errors import InputError
from leanbci.report.results import Run
from leanbci.report.tables.other_data import (
    ONE_ANALYSIS,
    OPEN_LOOP,
    marked,
    percent,
    value,
    with_mean,
)
from leanbci.report.tables.table import Cell, Number, Table, cell
from leanbci.report.tables.view import View, layout
from leanbci.systems.helsinki.method import HelsinkiDecoder


@layout("Helsinki: accuracy, bit rate and the circle game", ONE_ANALYSIS, ["sequential"])
def table_helsinki(view: View) -> Table:
    first = next(iter(view.first.values()))
    rows = [(subject, *_experiment(run)) for subject, run in view.first.items()]
    header = ["Subject", "Part 1 (%)", "Part 2 (%)", *(f"{name} (%)" for name in first.classes)]
    header += ["Test (%)", "Bits/trial", "Bits/min", "Hit", "Miss", "Limit"]
    pace = first.outcome("sequential").details["seconds_per_trial"]
    note = (
        "In parts 1 and 2 each training trial is classified before it is learnt; part 1 has only "
        "slow potentials, and part 2 the features chosen on part 1. An empty cell is a part with "
        "too few trials for feedback. The other columns are of the test trials, with the "
        f"classifier fixed. Bits are from the confusion matrix, at {pace:g} s a trial; with few "
        "trials even guessing earns some. A game takes the next test trials of its class."
    )
    return marked(view, header, with_mean(rows), note, OPEN_LOOP)


@layout("Helsinki: correlation-matched averages", ONE_ANALYSIS, ["matched_averages"])
def table_helsinki_matching(view: View) -> Table:
    metrics = ("separation_at_cue", "separation_matched", "separation_shuffled", "p_value")
    rows = with_mean(
        [
            (subject, *(Number(run.score("matched_averages", metric)) for metric in metrics))
            for subject, run in view.first.items()
        ]
    )
    rows[-1] = (*rows[-1][:-1], "")
    header = ("Subject", "At the cue", "Matched (optimistic)", "Matched, shuffled classes", "p")
    note = (
        "The difference between the classes' 1-3 Hz averages, in standard deviations within a "
        "class. Shifting each trial towards its own class's average makes a difference out of "
        "noise too: only what exceeds the shuffled classes is evidence, and p says how often they "
        "did as well."
    )
    return marked(view, header, rows, note)


@layout("Helsinki: the selected features", ONE_ANALYSIS, methods=("helsinki",))
def table_helsinki_features(view: View) -> Table:
    rows = []
    for subject, run in view.first.items():
        decoder = run.model.decoder
        if not isinstance(decoder, HelsinkiDecoder):
            cause = f"'{run.analysis}' selects no bands and pieces"
            raise InputError(cause, "Give this table an analysis of the method helsinki.")
        chosen = zip(decoder.regions, decoder.choices["pieces"], strict=True)
        for rank, (region, (band, piece)) in enumerate(chosen, 1):
            statistic = Number(float(decoder.evidence["ks"][region]))
            rows.append((subject, Number(rank, 0), cell(band, 0), cell(piece), statistic))
    header = ("Subject", "Rank", "Band (Hz)", "Piece (s)", "KS statistic (optimistic)")
    note = (
        "The model's features, chosen on all training trials; each is taken from every channel. "
        "The statistic is Eq. 2.17 in the best channel. As the largest of many, it is well above "
        "0 even for noise. Times are from the cue."
    )
    return marked(view, header, rows, note)


def _experiment(run: Run) -> list[Cell]:
    shares = ["accuracy_part_1", "accuracy_part_2"]
    shares += [*(f"accuracy_of_{name}" for name in run.classes), "accuracy"]
    return [
        *(percent(value(run, "sequential", metric)) for metric in shares),
        Number(run.score("sequential", "bits_per_trial")),
        Number(run.score("sequential", "bits_per_minute"), 1),
        *(Number(run.score("sequential", f"games_{end}"), 0) for end in ("hit", "miss", "limit")),
    ]
