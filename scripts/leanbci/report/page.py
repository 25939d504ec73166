"""Blocks as one HTML file that needs no script, no network and no other file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from leanbci import __version__, store
from leanbci.recordings.trials import Origin
from leanbci.report.blocks import Block, Explained, Failure, Fold, Plot, Section, Verbatim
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
    renderer = _Renderer(figures, strict)
    ordered = sorted((each for each in sections if sections[each]), key=lambda each: each.order)
    anchors: set[str] = set()
    rendered = [
        (each, unused_stem(each.title.lower(), anchors), [*map(renderer.render, sections[each])])
        for each in ordered
    ]
    html = (
        _templates()
        .get_template("page.html")
        .render(
            title=title,
            origin=origin,
            origin_note=ORIGIN_NOTES[origin],
            only=only,
            sections=rendered,
            failures=renderer.failures,
            version=__version__,
        )
    )
    store.write_text(path, html)
    return renderer.failures


@dataclass
class _Renderer:
    figures: Path | None
    strict: bool
    failures: list[str] = field(default_factory=list)
    stems: set[str] = field(default_factory=set)

    def render(self, block: Block) -> str:
        macros = _macros()
        match block:
            case Plot():
                return self._plot(block)
            case Table():
                return self.render(Explained(block, ""))
            case Explained(table, guide, folded):
                return macros.table(table, guide, folded or len(table.rows) > _MOST_OPEN_ROWS)
            case Fold(summary, blocks):
                return macros.fold(summary, [*map(self.render, blocks)])
            case Verbatim(text):
                return macros.verbatim(text)
            case Failure(text):
                self.failures.append(text)
                return macros.failure(text)
        return macros.paragraph(block)

    def _plot(self, plot: Plot) -> str:
        try:
            picture = picture_of(plot, with_pdf=self.figures is not None)
        except Exception as error:
            if self.strict:
                raise
            return self.render(Failure.of(plot.title, error))
        stem = ""
        if self.figures is not None:
            picture.save(self.figures, stem := unused_stem(plot.name, self.stems))
        return _macros().figure(plot, picture, stem)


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
