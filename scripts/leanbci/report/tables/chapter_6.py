"""Time-frequency selection on two bipolar channels."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product

from leanbci.methods import make_method
from leanbci.methods.base import Decoder
from leanbci.records import Band, Window
from leanbci.report.notes import regions_left_out
from leanbci.report.results import Run
from leanbci.report.tables.roles import role
from leanbci.report.tables.table import Cell, Number, Table, cell
from leanbci.report.tables.view import (
    ELECTRODES,
    MEAN,
    OPTIMISTIC,
    PEAK_NOTE,
    THESIS,
    UNBIASED,
    Line,
    View,
    choices,
    layout,
    peak_kappas,
    scores,
)

_CRITERIA = {"TFDF": role("tfdf"), "F score": role("fscore")}
_CSP = role("csp", "csp-auto")
_SHARE = "F score better (%)"


@layout(
    "Table 6.2: number of time-frequency regions by size",
    ["grid"],
    methods=("tfdf", "fscore", "mftfs"),
)
def table_6_2(view: View) -> Table:
    model = next(iter(view.first.values())).model
    (recipe,) = make_method(model.method, model.parameters).recipes().values()
    grid = sizes(product(recipe.bands, recipe.windows))
    used = sizes(product(recipe.bands, model.decoder.evidence["windows"]))
    widths, lengths = (list(dict.fromkeys(each)) for each in zip(*grid, strict=True))
    for width in widths:
        view.add(width, {length: grid[width, length] for length in lengths}, "regions", digits=0)
        fitting = {length: used[width, length] for length in lengths}
        view.lines.append(Line(width, "ours, fitting the epochs", fitting, 0))
    view.notes.append(
        f"{grid.total()} regions in all: {used.total()} fit the epochs, and "
        f"{grid.total() - used.total()} are left out."
    )
    return view.down("Window", lengths)


@layout("Table 6.3: the region selected in each training session", _CRITERIA)
def table_6_3(view: View) -> Table:
    decoders = {label: _by_session(runs) for label, runs in view.rows.items()}
    for choice, quantity, digits in (("band", "band (Hz)", 0), ("window", "window (s)", 1)):
        for label, sessions in decoders.items():
            for session, by_subject in sessions.items():
                chosen = {key: decoder.choices[choice] for key, decoder in by_subject.items()}
                view.add(f"{label} {choice}", chosen, quantity, digits=digits, part=session)
    view.notes += [
        "Bands in Hz, windows in seconds from the cue.",
        regions_left_out(view.first.values()),
    ]
    view.notes += [_band_overlap(view, label) for label in view.rows]
    return view.down("Subject", view.subjects, "Session")


@layout(
    "Table 6.5: kappa of session-to-session transfer",
    {**_CRITERIA, "without CSP": role("bandpower"), "with CSP": _CSP},
    ["transfer"],
)
def table_6_5(view: View) -> Table:
    view.notes.append(regions_left_out(view.first.values()))
    return peak_kappas(view)


@layout("Table 6.6: the best bipolar pairs at C3 and C4, and their region", _CRITERIA)
def table_6_6(view: View) -> Table:
    for label, runs in view.rows.items():
        view.add(f"{label} pairs", choices(runs, "candidate"), "")
    for label, runs in view.rows.items():
        view.add(f"{label} band", choices(runs, "band"), "band (Hz)", digits=0)
    for label, runs in view.rows.items():
        view.add(f"{label} window", choices(runs, "window"), "window (s)", digits=1)
    view.notes.append("Bands in Hz, windows in seconds from the cue.")
    return view.down("Subject", view.subjects)


@layout(
    "Table 6.7: test accuracy in per cent, and electrodes used (#E)",
    {**_CRITERIA, "CSP": _CSP},
    ["transfer"],
)
def table_6_7(view: View) -> Table:
    for label, runs in view.rows.items():
        electrodes = sum(len(run.model.inputs.electrodes) for run in runs.values()) / len(runs)
        peak, fixed = (
            {key: 100 * value for key, value in scores(runs, "transfer", metric).items()}
            | {ELECTRODES: electrodes}
            for metric in ("accuracy_peak", "accuracy")
        )
        view.add(label, peak, "accuracy (%)", unbiased=fixed)
    view.notes.append(PEAK_NOTE)
    view.add_quoted()
    return view.across("Method", [ELECTRODES, *view.subjects, MEAN])


@layout(
    "F score against TFDF: how often it cross-validates better (sections 6.5.1 and 6.5.2)",
    _CRITERIA,
    ["cv"],
    needs_every_row=True,
    also_shows=("nested_cv",),
    chapter="6",
)
def fscore_wins(view: View) -> Table:
    rows: list[tuple[Cell, ...]] = []
    shares = {}
    for source, protocol in ((OPTIMISTIC, "cv"), (UNBIASED, "nested_cv")):
        tfdf, fscore = (_cases(view.rows[label], protocol) for label in _CRITERIA)
        if leads := [round(fscore[case] - tfdf[case], 9) for case in tfdf if case in fscore]:
            wins, ties = sum(lead > 0 for lead in leads), leads.count(0)
            counts = (len(leads), wins, ties, len(leads) - wins - ties)
            share = 100 * wins / len(leads)
            rows.append((source, *(Number(count, 0) for count in counts), Number(share, 1)))
            shares[source] = {"All": share}
    if OPTIMISTIC in shares:
        view.add(_SHARE, shares[OPTIMISTIC], "share", unbiased=shares.get(UNBIASED, {}))
    if printed := view.published.rows.get(_SHARE):
        rows.append((THESIS, "", "", "", "", cell(printed["All"], 1)))
    view.notes.append(
        "Optimistic, as in the thesis: the region is chosen before the trials are folded, and a "
        "case is a subject's training session, or each of a subject's rival sets of channels. "
        "Unbiased: nested cross-validation, in which the set of channels is part of the choice."
    )
    return view.table(("Source", "Cases", "F score better", "Equal", "TFDF better", _SHARE), rows)


def _cases(runs: Mapping[str, Run], protocol: str) -> dict[tuple[str, str], float]:
    """Accuracies by subject, and by session or set of channels."""
    cases: dict[tuple[str, str], float] = {}
    for subject, run in runs.items():
        found = run.outcomes[protocol].scores if protocol in run.outcomes else ()
        accuracies = {each.session: each.value for each in found if each.metric == "accuracy"}
        if protocol == "cv":
            accuracies = run.model.decoder.evidence.get("candidate_accuracy", accuracies)
        cases |= {(subject, case): accuracy for case, accuracy in accuracies.items()}
    return cases


def sizes(regions: Iterable[tuple[Band, Window]]) -> Counter[tuple[str, str]]:
    """How many regions there are of each ("4 Hz", "2.5 s")."""
    return Counter(
        (f"{high - low:g} Hz", f"{end - start:g} s") for (low, high), (start, end) in regions
    )


def _by_session(runs: Mapping[str, Run]) -> dict[str, dict[str, Decoder]]:
    sessions: dict[str, dict[str, Decoder]] = {}
    for subject, run in runs.items():
        for session, decoder in (run.model.by_session or {"all": run.model.decoder}).items():
            sessions.setdefault(session, {})[subject] = decoder
    return sessions


def _band_overlap(view: View, label: str) -> str:
    pairs = [
        (ours, theirs)
        for name, _, ours, theirs, _ in view.comparisons()
        if name == f"{label} band" and isinstance(ours, tuple) and isinstance(theirs, tuple)
    ]
    equal = sum(ours == theirs for ours, theirs in pairs)
    overlap = sum(ours[0] < theirs[1] and theirs[0] < ours[1] for ours, theirs in pairs)
    text = f"{label}: of {len(pairs)} bands, {equal} equal the thesis's and {overlap} overlap it."
    return text if pairs else ""
