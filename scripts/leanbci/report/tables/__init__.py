"""Tables: small functions from results to rows. Planning imports them, so they stay light."""

from collections.abc import Mapping, Sequence

from leanbci.errors import InputError, unknown
from leanbci.options import Registry
from leanbci.report.tables.roles import Facts, own_labels, truthful_rows
from leanbci.report.tables.view import Layout

_CHAPTERS = {4: (1, 2, 3, 4, 6), 5: range(1, 8), 6: (2, 3, 5, 6, 7), 7: (1, 2, 3, 4, 6, 7, 8, 10)}
TABLES: Registry[Layout] = Registry(
    "table",
    {
        **{
            f"table_{chapter}_{n}": f"leanbci.report.tables.chapter_{chapter}:table_{chapter}_{n}"
            for chapter, numbers in _CHAPTERS.items()
            for n in numbers
        },
        "fscore_wins": "leanbci.report.tables.chapter_6:fscore_wins",
        "leaderboard": "leanbci.report.tables.leaderboard:leaderboard",
        "learning_curve": "leanbci.report.tables.learning_curve:learning_curve",
        "budget": "leanbci.report.tables.budget:budget",
        "budget_sets": "leanbci.report.tables.budget:budget_sets",
        "montage": "leanbci.report.tables.montage:montage",
        "cross_subject": "leanbci.report.tables.cross_subject:cross_subject",
        "table_berlin_training": "leanbci.systems.berlin.tables:table_berlin_training",
        "table_berlin_feedback": "leanbci.systems.berlin.tables:table_berlin_feedback",
        "table_helsinki": "leanbci.systems.helsinki.tables:table_helsinki",
        "table_helsinki_matching": "leanbci.systems.helsinki.tables:table_helsinki_matching",
        "table_helsinki_features": "leanbci.systems.helsinki.tables:table_helsinki_features",
        "table_padova_pairs": "leanbci.systems.padova.tables:table_padova_pairs",
        "table_padova_frames": "leanbci.systems.padova.tables:table_padova_frames",
        "table_padova_trials": "leanbci.systems.padova.tables:table_padova_trials",
        "table_madrid_windows": "leanbci.systems.madrid.tables:table_madrid_windows",
        "table_madrid_feedback": "leanbci.systems.madrid.tables:table_madrid_feedback",
        **{f"table_3_{n}": f"leanbci.systems.hybrid.tables:table_3_{n}" for n in (1, 2, 3)},
    },
)


def layout_of(name: str) -> Layout:
    """A study can use one layout twice by adding a suffix: `leaderboard-second`."""
    return TABLES[name.partition("-")[0]]


def labelled_rows(name: str, rows: Mapping[str, str] | Sequence[str] | str) -> dict[str, str]:
    """Row label -> analysis, as given. A plain list takes the table's labels in order."""
    labels = layout_of(name).rows
    if not isinstance(rows, Mapping):
        analyses = [rows] if isinstance(rows, str) else [str(row) for row in rows]
        if labels and len(analyses) > len(labels):
            raise InputError(f"{name} got too many analyses", f"Its rows are {', '.join(labels)}.")
        rows = dict(zip(labels or analyses, analyses, strict=False))
    for label, analysis in rows.items():
        if labels and label not in (*labels, *own_labels(analysis)):
            raise unknown(f"row of {name}", label, labels)
    _check_every_row(name, rows, "Name an analysis for it.")
    return dict(rows)


def matched_rows(name: str, rows: Mapping[str, str], facts: Mapping[str, Facts]) -> dict[str, str]:
    """`rows` with each analysis under a label that is true of it; `facts` are by analysis."""
    matched = truthful_rows(rows, layout_of(name).roles, facts)
    _check_every_row(name, matched, "Give it an analysis that is what this label says.")
    return matched


def _check_every_row(name: str, rows: Mapping[str, str], fix: str) -> None:
    layout = layout_of(name)
    if layout.needs_every_row and (absent := [row for row in layout.rows if row not in rows]):
        raise InputError(f"{name} lacks the row '{absent[0]}'", fix)
