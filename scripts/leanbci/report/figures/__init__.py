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
        "agreement": "leanbci.report.figures.thesis.agreement:agreement",
        "accuracy": "leanbci.report.figures.accuracy:accuracy",
        "leaderboard": "leanbci.report.figures.leaderboard:leaderboard",
        "learning_curves": "leanbci.report.figures.learning_curves:learning_curves",
        "shares": "leanbci.report.figures.shares:shares",
        "budget": "leanbci.report.figures.budget:budget",
        "montage": "leanbci.report.figures.montage:montage",
        "pairs": "leanbci.report.figures.thesis.filters:pairs",
        "patterns": "leanbci.report.figures.thesis.filters:patterns",
        "f_scores": "leanbci.report.figures.electrodes:f_scores",
        "random_splits": "leanbci.report.figures.electrodes:random_splits",
        "criterion_maps": "leanbci.report.figures.thesis.regions:criterion_maps",
        "features": "leanbci.report.figures.thesis.feature_plane:features",
        "distances": "leanbci.report.figures.thesis.distances:distances",
        "one_versus_rest": "leanbci.report.figures.thesis.distances:one_versus_rest",
        "candidates": "leanbci.report.figures.thesis.rivals:candidates",
        "artefact_curves": "leanbci.report.figures.thesis.courses:artefact_curves",
        "erd": "leanbci.report.figures.erd:erd",
        "rivals": "leanbci.report.figures.thesis.rivals:rivals",
        "time_courses": "leanbci.report.figures.thesis.courses:time_courses",
        "hybrid": "leanbci.systems.hybrid.figures:hybrid",
        "online_systems": "leanbci.report.figures.other_data:online_systems",
        "provenance": "leanbci.report.figures.provenance:provenance",
    },
)
ONLINE_SYSTEMS: Registry[Part] = Registry(
    "online system",
    {
        "berlin": "leanbci.systems.berlin.figures:figures",
        "helsinki": "leanbci.systems.helsinki.figures:figures",
        "padova": "leanbci.systems.padova.figures:figures",
        "madrid": "leanbci.systems.madrid.figures:figures",
    },
)
