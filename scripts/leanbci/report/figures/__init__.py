"""The parts of a report. To add a figure or a section, write one function and register it here.

    LATENCY = Section("Latency", "How soon a decision comes.", order=70, tables={"latency": "..."})

    def latency(study: Study) -> Iterator[Placed]:
        for name, runs in with_protocol(study, "stream").items():
            draw = partial(_draw, runs)  # returns the Figure of `style.panels`
            yield LATENCY, Plot(f"latency-{name}", "Title", "How to read it.", origin(runs), draw)

A part looks at what the results hold, never at a dataset's name, and yields nothing where it does
not apply. A section appears once it has a block, with the tables that it claims. `blocks.py` has
the kinds of block, `sections.py` the existing sections, and `common.py` helpers for choosing runs.
"""

from leanbci.options import Registry
from leanbci.report.blocks import Part

# Within a section, blocks keep this order.
FIGURES: Registry[Part] = Registry(
    "figure",
    {
        "data": "leanbci.report.figures.data:data",
        "f_scores": "leanbci.report.figures.electrodes:f_scores",
        "random_splits": "leanbci.report.figures.electrodes:random_splits",
        "provenance": "leanbci.report.figures.provenance:provenance",
    },
)
