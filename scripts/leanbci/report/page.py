"""Blocks as one HTML file that needs no script, no network and no other file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from leanbci import __version__, store
from leanbci.parallel import in_processes
from leanbci.recordings.trials import Origin
from leanbci.report.blocks import Block, Explained, Failure, Fold, Plot, Section, Verbatim, Verdicts
from leanbci.report.pictures import picture_of, unused_stem
from leanbci.report.tables.formats import numeric_columns
from leanbci.report.tables.table import ORIGIN_NOTES, Table

_MOST_OPEN_ROWS = 30


def write_page(
    path: Path,
    title: str,
    origin: Origin,
    sections: Mapping[Section, Sequence[Block]],
    figures: Path | None = None,
    strict: bool = False,
    only: Sequence[str] = (),
) -> list[str]:
    """Write the page, and with `figures` each plot as PDF and PNG in that folder.

    `only` names the datasets that `origin` is true of, where the page also has others.

    A plot that fails is named at the top of the page and in the list returned, for the caller to
    print; with `strict` its error is raised instead.
    """
    ordered = sorted((each for each in sections if sections[each]), key=lambda each: each.order)
    plots, stems = [*plots_in(block for each in ordered for block in sections[each])], set[str]()
    files = [unused_stem(plot.name, stems) if figures else "" for plot in plots]
    draw = partial(_drawn, figures, strict)
    renderer = _Renderer(iter(in_processes(draw, [*zip(plots, files, strict=True)])))
    anchors: set[str] = set()
    rendered = [
        (each, unused_stem(each.title.lower(), anchors), [*map(renderer.render, sections[each])])
        for each in ordered
    ]
    template = _templates().get_template("page.html")
    html = template.render(
        title=title,
        origin=origin,
        origin_note=ORIGIN_NOTES[origin],
        only=only,
        sections=rendered,
        failures=renderer.failures,
        version=__version__,
    )
    store.write_text(path, html)
    return renderer.failures


@dataclass
class _Renderer:
    drawn: Iterator[str | Failure]  # the HTML of each plot, in the page's order
    failures: list[str] = field(default_factory=list)

    def render(self, block: Block) -> str:
        macros = _macros()
        match block:
            case Plot():
                drawn = next(self.drawn)
                return self.render(drawn) if isinstance(drawn, Failure) else Markup(drawn)
            case Table():
                return self.render(Explained(block, ""))
            case Explained(table, guide, folded):
                return macros.table(table, guide, folded or len(table.rows) > _MOST_OPEN_ROWS)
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
    return str(_macros().figure(plot, picture, stem))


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
