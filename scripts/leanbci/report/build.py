"""A study's report: every registered part and every table, each in its section."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from leanbci.errors import InputError
from leanbci.methods.model import Model
from leanbci.recordings.trials import Identity
from leanbci.report import sections
from leanbci.report.blocks import Block, Explained, Failure, Placed, Plot, Section, Study
from leanbci.report.figures import FIGURES
from leanbci.report.figures.electrodes import electrodes_plot
from leanbci.report.figures.findings import findings_part
from leanbci.report.findings import Finding
from leanbci.report.notes import excerpt_limits
from leanbci.report.page import unfolded, write_page
from leanbci.report.results import Results, Run, least_real
from leanbci.report.tables.table import Table

_FOLDED_TABLES = ("trials", "selections", "t_tests", "summary", "findings", "findings_by_dataset")


def write_report(
    study: Study,
    title: str,
    out: Path,
    strict: bool = False,
    missing: Sequence[Block] = (),
    *,
    findings: Sequence[Finding] = (),
    headline: str = "summary",
    link_tables: bool = False,
) -> list[str]:
    """Write `out`/report.html and `out`/figures/. Returns the failures, as `write_page` does.

    `missing` says what the results lack; only the `findings` come before it. `headline` names the
    first table. With `link_tables`, the tables have their files in `out`/tables/.
    """
    results = study.results
    records = (*results.runs(), *results.trials, *results.others)
    found = (getattr(each, "identity", None) for each in records)
    identities = [each for each in found if isinstance(each, Identity)]
    if not identities:
        cause = "none of the files holds epochs, a model, a result or ERD/ERS maps"
        raise InputError(cause, "Give the files that those stages wrote.")
    limits = list(excerpt_limits(results))
    page = _with_tables(study, [*findings_part(findings), *_parts(study, strict)], headline, limits)
    page[sections.MISSING] = list(missing)
    if missing and findings:
        page[sections.FINDINGS].insert(0, "The study is incomplete; the next section says how.")
    (out / "figures").mkdir(parents=True, exist_ok=True)
    origin, datasets = least_real(identities), {(each.dataset, each.origin) for each in identities}
    is_mixed = any(other != origin for _, other in datasets)
    only = sorted(name for name, other in datasets if other == origin) if is_mixed else []
    path, linked = out / "report.html", study.tables if link_tables else ()
    return write_page(
        path, title, origin, page, out / "figures", strict, only, limits=limits, linked=linked
    )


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


def _with_tables(
    study: Study, placed: list[Placed], headline: str, limits: Sequence[str]
) -> dict[Section, list[Block]]:
    """A chapter's tables come before its figures; the opening sections lead with their own."""
    page: dict[Section, list[Block]] = defaultdict(list)
    in_use = list(dict.fromkeys(section for section, _ in placed))
    for name, table in study.tables.items():
        if table.rows or name not in (*_FOLDED_TABLES, "agreement"):
            section, guide = sections.home_of(name, table, in_use)
            folded = name in _FOLDED_TABLES or (name == "agreement" and table.origin == "simulated")
            if name == headline and section != sections.EVIDENCE:
                section, folded = sections.HEADLINE, False
            page[section].append(Explained(_as_shown(name, study.tables, limits), guide, folded))
    for section in in_use:
        blocks = [block for home, block in placed if home == section]
        leads = section.order <= sections.ACCURACY.order
        page[section] = blocks + page[section] if leads else page[section] + blocks
    return page


def _as_shown(name: str, tables: Mapping[str, Table], limits: Sequence[str]) -> Table:
    """Other tables go by their titles, not their files, and the page has told the `limits`."""

    def titled(key: str) -> str:
        return tables[key].short_title(key) if key in tables else key

    table = tables[name]
    notes = [note for note in table.notes if note not in limits]
    if table.header[:1] == ("Table",):
        table = replace(table, rows=tuple((titled(str(row[0])), *row[1:]) for row in table.rows))
        notes = [re.sub(r"(?<=^In )\S+(?=,)", lambda it: titled(it[0]), note) for note in notes]
    _, colon, rest = table.title.partition(":")
    return replace(table, title=f"{titled(name)}{colon}{rest}", notes=tuple(notes), name=name)
