"""The number of CSP filter pairs."""

from leanbci.report.tables.roles import Role, role
from leanbci.report.tables.table import Table
from leanbci.report.tables.view import View, choices, layout, peak_kappas

_CHOSEN = "kappa (m_opt)"
_FIXED_AND_CHOSEN = {_CHOSEN: role("csp-auto"), "kappa (m = 3)": role("csp", pairs=3)}
_CENTRAL = {"FC3", "FCz", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CPz", "CP4"}
_SENSORIMOTOR = _CENTRAL | {"FC1", "FC2", "CP1", "CP2"}
_THESIS_SUBSETS = {  # section 4.3
    "Subset 1": _SENSORIMOTOR | {"P1", "Pz", "P2"},
    "Subset 2": _SENSORIMOTOR,
    "Subset 3": _CENTRAL,
}


def _subset(label: str) -> Role:
    """Any named channels but the thesis's full cap, and those that it gives another number."""
    others = [each for name, each in _THESIS_SUBSETS.items() if name != label]
    others.append(_THESIS_SUBSETS["Subset 1"] | {"Fz", "POz"})
    return role("csp-auto", channels=lambda names: bool(names) and set(names) not in others)


_SUBSETS = {
    "Full cap": role("csp-auto", channels=lambda names: set(names) not in _THESIS_SUBSETS.values()),
    **{label: _subset(label) for label in _THESIS_SUBSETS},
}


@layout(
    "Table 4.1: standard deviation of cross-validated kappa over m",
    ["m_opt"],
    methods=("csp-auto",),
)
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
    if _CHOSEN in view.rows:
        view.add("m_opt", choices(view.rows[_CHOSEN], "pairs"), "pairs", digits=0)
    return peak_kappas(view)


table_4_3, table_4_4 = (
    layout(title, _FIXED_AND_CHOSEN, ["transfer"])(_chosen_against_fixed)
    for title in (
        "Table 4.3: m_opt, and kappa on the test session, left against right hand",
        "Table 4.4: m_opt, and kappa on the test session, four classes",
    )
)
table_4_6 = layout(
    "Table 4.6: four-class kappa with m_opt on subsets of channels", _SUBSETS, ["transfer"]
)(peak_kappas)
