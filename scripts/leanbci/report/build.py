"""A study's report: every registered part and every table, each in its section."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity
from leanbci.report import sections
from leanbci.report.blocks import Block, Explained, Failure, Fold, Placed, Plot, Section, Study
from leanbci.report.figures import FIGURES
from leanbci.report.figures.electrodes import electrodes_plot
from leanbci.report.page import write_page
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
    page = _with_tables(study, list(_parts(study, FIGURES, strict)))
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
    blocks = (block for _, block in _parts(study, FIGURES, strict=False))
    return [electrodes_plot(model), *_plots(blocks)]


def _parts(study: Study, names: Iterable[str], strict: bool) -> Iterator[Placed]:
    for name in names:
        try:
            yield from FIGURES[name](study)
        except InputError as error:
            if strict or error.file:  # a file of the user's is at fault, and not the figure
                raise
            yield sections.MODELS, Failure.of(name, error)
        except Exception as error:
            if strict:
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


def _plots(blocks: Iterable[Block]) -> Iterator[Plot | Failure]:
    for block in blocks:
        if isinstance(block, Fold):
            yield from _plots(block.blocks)
        elif isinstance(block, Plot | Failure):
            yield block
