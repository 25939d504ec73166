"""The hybrid interface. The thesis's subjects are other people, so its rows stand apart."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from leanbci.report.tables.table import Cell, Table, Value, cell
from leanbci.report.tables.view import OURS, THESIS, View, layout
from leanbci.systems.hybrid.cues import DIRECTIONS, EYE_CONTROL
from leanbci.systems.hybrid.saccades import inverse_line

_SWITCH_METRICS = {
    "D (s)": "wake_delay",
    "Delay to sleep (s)": "sleep_delay",
    "Asleep, eyes closed": "share_asleep",
    "Awake, eyes open": "share_awake",
    "Right": "share_right",
}
_PATH_METRICS = {
    "TP": "true_positive_rate",
    "FP": "false_positive_rate",
    "Confirmed": "confirmed_rate",
}
_LONGEST_PATH = 12  # steps that get a column each


@layout("Table 3.1: threshold and delay of the alpha switch", ["switch"], ["switching"])
def table_3_1(view: View) -> Table:
    rows, metrics = [], dict(_SWITCH_METRICS)
    if all(EYE_CONTROL in run.outcome("switching").details for run in view.first.values()):
        metrics["Awake, eye control"] = "share_awake_control"
        view.notes.append("Eye control is the test's time of saccades and blinks (section 3.7.1).")
    for subject, run in view.first.items():
        decoder = run.model.decoder
        threshold, midpoint = decoder.choices["threshold"], decoder.evidence["midpoint"]
        measured = (cell(run.score("switching", metric)) for metric in metrics.values())
        overlap = "yes" if decoder.choices["overlap"] else "no"
        as_printed = cell(midpoint, 1), cell(run.score("switching", "share_right_midpoint"))
        rows.append([subject, OURS, cell(threshold, 1), *measured, overlap, *as_printed])
    rows += [[*who, cell(t, 1), cell(d)] for who, (t, d) in _published(view, ["T", "D"])]
    view.notes += [
        "T is learnt on the training rests. It is Eq. 3.2 where their values of Eq. 3.1 do not "
        "overlap, and otherwise the threshold that is wrong for the least time; the last two "
        "columns apply Eq. 3.2 regardless.",
        "Shares of time and delays are from held-out rests; Right is the mean of the two "
        "shares. D is the median time to wake after an eyes-open rest is spliced onto an "
        "eyes-closed one, so it holds no reaction time. It is blank where the switch mostly fails.",
    ]
    header = ("Subject", "Source", "T (µV²)", *metrics, "Overlap")
    return _padded(view, (*header, "T by Eq. 3.2", "Right by Eq. 3.2"), rows)


@layout(
    "Table 3.2: saccade amplitude against angle, y = a × angle + b",
    ["saccades"],
    methods=("saccades",),
)
def table_3_2(view: View) -> Table:
    rows: list[list[Cell]] = []
    for direction in DIRECTIONS:
        name = direction.capitalize()
        for subject, run in view.first.items():
            if line := run.model.decoder.evidence["lines"].get(direction):
                fit = (cell(line["a"]), cell(line["b"]), cell(line["r_squared"], 4))
                counts = (cell(len(line["angles"]), 0), cell(line["left_out"], 0))
                m, n = inverse_line(line["a"], line["b"])
                ours = [*fit, cell(line["p_repeat"]), *counts, cell(m, 4), cell(n)]
                rows.append([name, subject, OURS, *ours])
        printed = _published(view, [f"{name} / {part}" for part in ("a", "b", "R2")])
        rows += [[name, *who, cell(a), cell(b), cell(r, 4)] for who, (a, b, r) in printed]
    view.notes.append(
        "Fitted to one amplitude an angle, the median of its saccades; R² needs three angles. p is "
        "the paired t-test of the first against the second saccade of each angle. Left out: cues "
        "with under a quarter of the usual amplitude: a missed saccade, or one with no plateau. "
        "m and n turn an amplitude back into an angle: m × y + n (Eq. 3.9)."
    )
    header = ("Direction", "Subject", "Source", "a (µV/degree)", "b (µV)", "R²", "p")
    return _padded(view, (*header, "Saccades", "Left out", "m (degrees/µV)", "n (degrees)"), rows)


@layout("Table 3.3: saccades detected along the testing path", ["saccades"], ["saccade_path"])
def table_3_3(view: View) -> Table:
    details = {key: run.outcome("saccade_path").details for key, run in view.first.items()}
    path = tuple(next(iter(details.values()))["path"])
    is_shared = all(tuple(each["path"]) == path for each in details.values())
    steps = [f"{n} {name}" for n, name in enumerate(path, 1)]
    steps = steps if is_shared and len(path) <= _LONGEST_PATH else []
    rows: list[list[Cell]] = []
    for subject, run in view.first.items():
        marks = ["yes" if found else "no" for found in details[subject]["found"]]
        rates = (cell(run.score("saccade_path", metric)) for metric in _PATH_METRICS.values())
        error = _angle_error(details[subject])
        rows.append([subject, OURS, *marks[: len(steps)], cell(len(marks), 0), *rates, error])
    # The thesis's marks only stand under the path that they are of.
    its_steps = [label for label in view.published.rows if label not in _PATH_METRICS]
    for who, values in _published(view, [*its_steps, "TP", "FP"]):
        printed = values[:-2] if steps == its_steps else [""] * len(steps)
        rows.append([*who, *map(cell, printed), cell(len(its_steps), 0), *map(cell, values[-2:])])
    view.notes.append(
        "TP: the share of steps whose saccade was detected. FP: the share of held-out trials "
        "with any other saccade detected. Confirmed: the share of steps that a blink turned into "
        "the right command. The alpha switch is held awake. The angle error is the median "
        "distance of Eq. 3.9's estimate from the cued angle, over the held-out saccades."
    )
    header = ("Subject", "Source", *steps, "Steps", *_PATH_METRICS, "Angle error (degrees)")
    return _padded(view, header, rows)


def _angle_error(details: Mapping[str, Any]) -> Cell:
    if "cued_angles" not in details:  # stored by an earlier release
        return ""
    return cell(float(np.median(np.abs(details["estimated_angles"] - details["cued_angles"]))), 1)


def _published(view: View, labels: Sequence[str]) -> list[tuple[tuple[str, str], list[Value]]]:
    """For each of the thesis's subjects: its two leading cells, and its values in these rows."""
    rows = [view.published.rows.get(label, {}) for label in labels]
    return [((f"its subject {key}", THESIS), [row[key] for row in rows]) for key in rows[0]]


def _padded(view: View, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
    return view.table(header, [[*row, *[""] * (len(header) - len(row))] for row in rows])
