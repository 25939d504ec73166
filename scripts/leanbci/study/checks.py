"""What a study file alone shows to be wrong, so that it is refused before the first job."""

from collections.abc import Collection, Mapping, Sequence

from leanbci.errors import InputError
from leanbci.evaluation import PROTOCOLS, make_protocol
from leanbci.evaluation.cross_subject import CrossSubject
from leanbci.evaluation.splits import Split
from leanbci.methods import METHODS, make_method
from leanbci.options import build
from leanbci.report.tables import layout_of
from leanbci.study.entries import Analysis

_NEED_TEST_TRIALS = ("transfer", "learning_curve")


def check_protocols(analysis: Analysis) -> None:
    split = build(Split, analysis.split, "split")
    for name in analysis.protocols:
        _check_method(analysis, PROTOCOLS[name].methods, f"the protocol '{name}'")
        if isinstance(protocol := make_protocol(name, analysis.protocols[name]), CrossSubject):
            protocol.aligns(make_method(analysis.method, analysis.parameters))
        if name in _NEED_TEST_TRIALS and split.hold_out == "none":
            cause = f"the protocol '{name}' needs test trials, and the split holds none out"
            raise InputError(cause, "Choose another `hold_out`, or use nested_cv.")


def check_table(name: str, rows: Mapping[str, Analysis]) -> None:
    """`rows` are by the names of their analyses."""
    layout = layout_of(name)
    for key, analysis in rows.items():
        _check_method(analysis, layout.methods, f"its row '{key}'")
    for what in layout.alike:
        stated = {key: value for key in rows if (value := _stated(rows[key], what))}
        if others := [key for key in stated if stated[key] != next(iter(stated.values()))]:
            cause = f"'{others[0]}' and '{next(iter(stated))}' differ in `{what}`"
            raise InputError(cause, "Its rows need the same trials: make a table for each.")
    if layout.needs_one_of and not any(
        all(protocol in each.protocols for each in rows.values())
        for protocol in layout.needs_one_of
    ):
        fix = f"Give all of them {' or '.join(layout.needs_one_of)}."
        raise InputError("its analyses share no unbiased protocol", fix)


def check_subjects(table: str, rows: Sequence[Collection[str]]) -> None:
    if layout_of(table).pairs_subjects and not set(rows[0]).intersection(*rows):
        raise InputError("its rows share no subject", "Make a table for each dataset.")


def _check_method(analysis: Analysis, needed: Sequence[str], what: str) -> None:
    method = make_method(analysis.method, analysis.parameters)
    kinds = tuple(METHODS[name] for name in needed)
    if kinds and not any(isinstance(it, kinds) for it in (method, getattr(method, "inner", None))):
        cause = f"{what} needs the method {' or '.join(needed)}, and has '{analysis.method}'"
        raise InputError(cause, "Use that method, or leave this out.")


def _stated(analysis: Analysis, key: str) -> object:
    """Classes that are not named are all that the recordings have, which only those can show."""
    split = build(Split, analysis.split, "split")
    return {"dataset": analysis.dataset, "classes": set(analysis.classes), "split": split}[key]
