"""A study's report: every registered part and every table, each in its section."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity
from leanbci.report import sections
from leanbci.report.blocks import Block, Explained, Failure, Placed, Plot, Section, Study
from leanbci.report.figures import FIGURES
from leanbci.report.figures.electrodes import electrodes_plot
from leanbci.report.page import unfolded, write_page
from leanbci.report.results import Results, Run, least_real

_FOLDED_TABLES = ("trials", "selections", "t_tests", "summary", "findings", "findings_by_dataset")


def write_report(
    study: Study, title: str, out: Path, strict: bool = False, missing: Sequence[Block] = ()
) -> list[str]:
    """Write `out`/report.html and `out`/figures/. Returns the failures, as `write_page` does.

    `missing` says what the results lack; only the findings come before it.
    """
    results = study.results
    records = (*results.runs(), *results.trials, *results.others)
    found = (getattr(each, "identity", None) for each in records)
    identities = [each for each in found if isinstance(each, Identity)]
    if not identities:
        cause = "none of the files holds epochs, a model, a result or ERD/ERS maps"
        raise InputError(cause, "Give the files that those stages wrote.")
    page = _with_tables(study, list(_parts(study, strict)))
    page[sections.MISSING] = list(missing)
    if missing and study.findings:
        page[sections.FINDINGS].insert(0, "The study is incomplete; the next section says how.")
    (out / "figures").mkdir(parents=True, exist_ok=True)
    origin, datasets = least_real(identities), {(each.dataset, each.origin) for each in identities}
    is_mixed = any(other != origin for _, other in datasets)
    only = sorted(name for name, other in datasets if other == origin) if is_mixed else []
    return write_page(out / "report.html", title, origin, page, out / "figures", strict, only)


def model_plots(model: Model) -> list[Plot | Failure]:
    """The figures that explain one model: its electrodes, then whatever its evidence allows."""
    run = Run(model.identity, model.analysis, model.method, model.decoder.classes, {}, model)
    study = Study(Results({run.analysis: {run.identity.subject: run}}, [], [], []), {})
    blocks = unfolded(block for _, block in _parts(study, strict=False))
    return [electrodes_plot(model), *(each for each in blocks if isinstance(each, Plot | Failure))]


def _parts(study: Study, strict: bool) -> Iterator[Placed]:
    for name in FIGURES:
        try:
            yield from FIGURES[name](study)
        except Exception as error:
            # An error that names a file of the user's is that file's fault, and not the figure's.
            if strict or (isinstance(error, InputError) and error.file):
                raise
            yield sections.MODELS, Failure.of(name, error)


def _with_tables(study: Study, placed: list[Placed]) -> dict[Section, list[Block]]:
    """A chapter's tables come before its figures; the opening sections lead with their own."""
    page: dict[Section, list[Block]] = defaultdict(list)
    in_use = list(dict.fromkeys(section for section, _ in placed))
    for name, table in study.tables.items():
        if table.rows or name not in (*_FOLDED_TABLES, "agreement"):
            section, guide = sections.home_of(name, table, in_use)
            folded = name in _FOLDED_TABLES or (name == "agreement" and table.origin == "simulated")
            page[section].append(Explained(table, guide, folded))
    for section in in_use:
        blocks = [block for home, block in placed if home == section]
        leads = section.order <= sections.ACCURACY.order
        page[section] = blocks + page[section] if leads else page[section] + blocks
    return page
