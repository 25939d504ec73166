"""Blocks as one HTML file that needs no script and no network."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from leanbci import __version__, store
from leanbci.parallel import in_processes
from leanbci.recordings.trials import Origin
from leanbci.report.blocks import (
    Block,
    Callout,
    Explained,
    Failure,
    Fold,
    Plot,
    Section,
    Verbatim,
    Verdicts,
)
from leanbci.report.pictures import picture_of, unused_stem
from leanbci.report.tables.formats import numeric_columns, to_csv, to_latex
from leanbci.report.tables.table import ORIGIN_NOTES, Table
from leanbci.words import counted

_MOST_OPEN_ROWS, _MOST_EMBEDDED_ROWS = 30, 1000
_MOST_OPEN_PLOTS = 10  # a page with more folds its sections
_FORMATS = {"CSV": "csv", "LaTeX": "tex"}


def write_page(
    path: Path,
    title: str,
    origin: Origin,
    sections: Mapping[Section, Sequence[Block]],
    figures: Path | None = None,
    strict: bool = False,
    only: Sequence[str] = (),
    *,
    limits: Sequence[str] = (),
    linked: Collection[str] = (),
) -> list[str]:
    """Write the page, and with `figures` each plot as PDF and PNG in that folder.

    `only` names the datasets that `origin` is true of, where the page also has others, and
    `limits` says what they lack. The tables named in `linked` have their files in tables/ beside
    the page; the others carry them along.

    A plot that fails is named at the top of the page and in the list returned, for the caller to
    print; with `strict` its error is raised instead.
    """
    ordered = sorted((each for each in sections if sections[each]), key=lambda each: each.order)
    plots, stems = [*plots_in(block for each in ordered for block in sections[each])], set[str]()
    files = [unused_stem(plot.name, stems) for plot in plots]
    draw = partial(_drawn, figures, strict)
    renderer = _Renderer(iter(in_processes(draw, [*zip(plots, files, strict=True)])), linked)
    is_long = len(plots) > _MOST_OPEN_PLOTS
    rendered = [
        (
            each,
            unused_stem(each.title.lower(), renderer.anchors),
            [*map(renderer.render, sections[each])],
            _contents(sections[each]) if is_long and not each.stays_open else "",
        )
        for each in ordered
    ]
    template = _templates().get_template("page.html")
    html = template.render(
        title=title,
        origin=origin,
        origin_note=ORIGIN_NOTES[origin],
        only=only,
        limits=limits,
        sections=rendered,
        failures=renderer.failures,
        version=__version__,
    )
    store.write_text(path, html)
    return renderer.failures


@dataclass
class _Renderer:
    drawn: Iterator[str | Failure]  # the HTML of each plot, in the page's order
    linked: Collection[str]
    failures: list[str] = field(default_factory=list)
    anchors: set[str] = field(default_factory=set)

    def render(self, block: Block) -> str:
        macros = _macros()
        match block:
            case Plot():
                drawn = next(self.drawn)
                return self.render(drawn) if isinstance(drawn, Failure) else Markup(drawn)
            case Table():
                return self.render(Explained(block, ""))
            case Explained(table, guide, folded):
                stem = unused_stem(table.name or table.title.lower(), self.anchors)
                links = _files(table.name) if table.name in self.linked else _embedded(table, stem)
                folded = folded or len(table.rows) > _MOST_OPEN_ROWS
                return macros.table(table, guide, folded, stem, links)
            case Callout():
                return macros.advice(*block)
            case Fold(summary, blocks):
                return macros.fold(summary, [*map(self.render, blocks)])
            case Verdicts(lead, items):
                return macros.verdicts(lead, items)
            case Verbatim(text):
                return macros.verbatim(text)
            case Failure(text):
                self.failures.append(text)
                return macros.failure(text)
        return macros.paragraph(block)


def _files(name: str) -> list[tuple[str, str, str]]:
    """For each format its name, its address, and the name to save it under, if it is embedded."""
    return [(kind, quote(f"tables/{name}.{end}"), "") for kind, end in _FORMATS.items()]


def _embedded(table: Table, stem: str) -> list[tuple[str, str, str]]:
    if len(table.rows) > _MOST_EMBEDDED_ROWS:
        return []
    texts = to_csv(table), to_latex(table, stem)
    return [
        (kind, f"data:text/plain;base64,{b64encode(text.encode()).decode()}", f"{stem}.{end}")
        for (kind, end), text in zip(_FORMATS.items(), texts, strict=True)
    ]


def _contents(blocks: Sequence[Block]) -> str:
    tables = sum(isinstance(each, Table | Explained) for each in unfolded(blocks))
    counts = {"table": tables, "figure": len([*plots_in(blocks)])}
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


def plots_in(blocks: Iterable[Block]) -> Iterator[Plot]:
    return (block for block in unfolded(blocks) if isinstance(block, Plot))


def unfolded(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from unfolded(block.blocks) if isinstance(block, Fold) else [block]


def _drawn(figures: Path | None, strict: bool, named: tuple[Plot, str]) -> str | Failure:
    """A plot's HTML. With `figures`, its files are written there under the name beside it."""
    plot, stem = named
    try:
        picture = picture_of(plot, with_pdf=figures is not None)
    except Exception as error:
        if strict:
            raise
        return Failure.of(plot.title, error)
    if figures is not None:
        picture.save(figures, stem)
    return str(_macros().figure(plot, picture, stem, figures is not None))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("leanbci.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["numeric_columns"] = numeric_columns
    return environment


def _macros() -> Any:
    return _templates().get_template("blocks.html").module
