"""The report's sections, and a sentence on how to read each table."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from leanbci.report.blocks import Section
from leanbci.report.tables.table import Table

_KAPPA = "Kappa is 0 for guessing and 1 for no error."
_PEAK = f"{_KAPPA} Compare the optimistic rows with published ones; expect the unbiased in use."
_SOURCES = "'Ours' is computed here; 'thesis' and 'quoted' are printed values, only for comparison."

FINDINGS = Section("Findings", order=-20, stays_open=True)
HEADLINE = Section("The main table", order=-5, stays_open=True)
EVIDENCE = Section(
    "The findings in detail",
    order=-4,
    stays_open=True,
    tables={
        "findings": "A row for each claim, with the people of all its datasets pooled.",
        "findings_by_dataset": "First and Second are the means of the two analyses.",
    },
)
MISSING = Section(
    "What is missing",
    "Running the study again fills in whatever has become available, and keeps the rest.",
    -10,
    stays_open=True,
)
DATA = Section(
    "Data",
    order=0,
    stays_open=True,
    tables={
        "trials": "Dropped trials are not counted in Trials. Test trials are the dataset's own; "
        "an analysis may hold out others.",
    },
)
AGREEMENT = Section(
    "Ours against the thesis",
    order=10,
    tables={
        "agreement": "How near our values lie to the printed ones. A table can agree as a whole "
        "while the difference between two of its rows, which is what the thesis claims, is gone.",
        "t_tests": "Does a difference that the thesis tests come out the same here? Compare the "
        "columns of p.",
    },
)
ACCURACY = Section(
    "Accuracy",
    "Optimistic figures chose something with the labels they are scored on, as published protocols "
    "do. Unbiased ones did not: they are what to expect on new trials.",
    20,
    {
        "summary": f"One row an analysis; an empty cell is a protocol it does not run. {_KAPPA}",
        "live": "A row for each session that leanbci recorded.",
        "cross_subject": "Other people's data helps where the last interval lies above 0. A new "
        "person can begin with the model of everybody, analyses/ANALYSIS/model.h5.",
    },
)
FILTERS = Section(
    "Spatial filters (chapter 4)",
    "Common spatial patterns (CSP) mix the channels into m pairs of filters. How many are needed?",
    40,
    {
        "table_4_1": "The larger the value, the more the choice of m matters for that subject.",
        "table_4_2": "Only m from 1 to M is searched, so a small M means a short search.",
        "table_4_[34]": f"The chosen m against a fixed three pairs. {_PEAK}",
        "table_4_6": f"Each subset has fewer electrodes than the one above. {_PEAK}",
        "table_4_*": "",
    },
)
CHANNELS = Section(
    "Channel selection (chapter 5)",
    "Electrodes are ranked by their F score, in the best of several time segments (CSTI) or in one "
    "long segment (CSL).",
    45,
    {
        "table_5_1": "If training chose well, the chosen segment's column is among the highest.",
        "table_5_2": "How many electrodes each method kept, and the share of test trials it got "
        "right with them.",
        "table_5_3": "CSP uses the whole cap, so it is the accuracy that few electrodes aim at.",
        "table_5_4": "Compare each displaced set of three electrodes with the standard one.",
        "table_5_5": "A small count is a stable choice.",
        "table_5_6": "These electrodes were chosen whichever half of the trials trained.",
        "table_5_7": "The mean says how good a method is, the SD how much it depends on which "
        "trials train.",
        "table_5_*": "",
    },
)
REGIONS = Section(
    "Band and window for two classes (chapter 6)",
    "Every region of a grid of bands and time windows is scored on the training trials, and the "
    "best is kept.",
    50,
    {
        "table_6_2": "The size of the search: window lengths down, band widths across.",
        "table_6_3": "Similar rows within a subject mean that the region is stable between days.",
        "table_6_5": f"Trained on one session and tested on later ones. {_PEAK}",
        "table_6_6": "The letters name the bipolar pair on the left and on the right: anterior, "
        "posterior or long.",
        "table_6_7": "Read the accuracy against #E: how much is lost with so few electrodes?",
        "table_6_*": "",
        "fscore_wins": "Above 50 %, the F score chose the better region more often than not.",
    },
)
CLASS_REGIONS = Section(
    "A band and window for each class (chapter 7)",
    "Each class gets the region that best separates it from all the others (MFTFS).",
    55,
    {
        "table_7_1": "A Mardia's p above 0.05 does not contradict the normal distribution that "
        "the F score assumes.",
        "table_7_2": "How many training trials are lost by leaving out those with artefacts.",
        "table_7_3": "Classes with the same region share their features.",
        "table_7_4": "Which band widths and window lengths win, over all subjects and classes.",
        "table_7_7": f"Do the flagged trials help or harm training? {_PEAK}",
        "table_7_8": "Equal regions for All and Clean mean that artefacts did not move the choice.",
        "table_7_6": _PEAK,
        "table_7_10": _PEAK,
        "table_7_*": "",
    },
)
ERD = Section(
    "ERD/ERS maps",
    "How power falls (ERD) or rises (ERS) after the cue. The maps pool training and test trials "
    "that are not flagged; no model learns from them.",
    60,
)
RIVALS = Section("Method against method", order=62)
COURSES = Section(
    "Kappa along the trial",
    "The trained model, applied to a window that slides over the test trials.",
    64,
)
MODELS = Section(
    "The models",
    order=90,
    tables={"selections": "What training chose for each subject, and so what a decoder needs."},
)
PROVENANCE = Section("Provenance", "What these results were made from.", 100)
_FURTHER = Section("Further tables", order=85)
_BUILT_IN = (EVIDENCE, DATA, AGREEMENT, ACCURACY, FILTERS, CHANNELS, REGIONS, CLASS_REGIONS, MODELS)


def home_of(name: str, table: Table, others: Iterable[Section] = ()) -> tuple[Section, str]:
    """The section that claims the table `name`, or else a general one, and how to read it."""
    layout = name.partition("-")[0]
    for section in (*others, *_BUILT_IN):
        for pattern, guide in section.tables.items():
            if fnmatchcase(layout, pattern):
                return section, guide or _general_guide(table)
    if match := re.fullmatch(r"table_(\d+)_\w+", layout):
        return Section(f"Chapter {match[1]}", order=30), _general_guide(table)
    return _FURTHER, _general_guide(table)


def _general_guide(table: Table) -> str:
    has_sources = "Source" in table.header or any("(ours" in name for name in table.header)
    notes = "; the notes under the table define the columns" if any(table.notes) else ""
    first = table.header[0].lower() if table.header else "item"
    guide = f"Read along a row for one {first}{notes}."
    return f"{guide} {_SOURCES}" if has_sources else guide
