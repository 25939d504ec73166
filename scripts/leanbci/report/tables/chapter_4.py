"""The number of CSP filter pairs."""

from leanbci.report.tables.table import Table
from leanbci.report.tables.view import View, choices, layout, peak_kappas

_FIXED_AND_CHOSEN = ("kappa (m_opt)", "kappa (m = 3)")
_SUBSETS = ("Full cap", "Subset 1", "Subset 2", "Subset 3")


@layout("Table 4.1: standard deviation of cross-validated kappa over m", ["m_opt"])
def table_4_1(view: View) -> Table:
    curves = {key: run.model.decoder.evidence["kappa"].mean(1) for key, run in view.first.items()}
    spreads = {key: curve.std(ddof=1) if len(curve) > 1 else None for key, curve in curves.items()}
    view.add("SD of kappa", spreads, "SD of kappa")
    view.notes.append(f"Over m = 1 to {max(map(len, curves.values()))}, on the training session.")
    return view.across("Quantity", view.subjects)


@layout("Table 4.2: M, the number of filter pairs that pass the FD threshold", ["m_opt"])
def table_4_2(view: View) -> Table:
    view.add("M", choices(view.first, "max_pairs"), "pairs", digits=0)
    return view.across("Quantity", view.subjects)


def _chosen_against_fixed(view: View) -> Table:
    view.add("m_opt", choices(view.rows[_FIXED_AND_CHOSEN[0]], "pairs"), "pairs", digits=0)
    return peak_kappas(view)


table_4_3, table_4_4 = (
    layout(title, _FIXED_AND_CHOSEN, ["transfer"], needs_every_row=True)(_chosen_against_fixed)
    for title in (
        "Table 4.3: m_opt, and kappa on the test session, left against right hand",
        "Table 4.4: m_opt, and kappa on the test session, four classes",
    )
)
table_4_6 = layout(
    "Table 4.6: four-class kappa with m_opt on subsets of channels", _SUBSETS, ["transfer"]
)(peak_kappas)
