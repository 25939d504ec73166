"""Sources of recordings: a module for each, with its files, its reader and its checks."""

from leanbci.datasets.base import Source
from leanbci.options import Registry

SOURCES: Registry[type[Source]] = Registry(
    "dataset source",
    {
        "bci4_2a": "leanbci.datasets.competitions.bci4_2a:Bci4Set2a",
        "bci4_2b": "leanbci.datasets.competitions.bci4_2b:Bci4Set2b",
        "bci3_3a": "leanbci.datasets.competitions.bci3_3a:Bci3Set3a",
        "bci3_4a": "leanbci.datasets.competitions.bci3_4a:Bci3Set4a",
        "eegmmidb": "leanbci.datasets.eegmmidb:Eegmmidb",
        "moabb": "leanbci.datasets.moabb.source:Moabb",
        "epochs": "leanbci.datasets.epoch_files:EpochFiles",
        "sheet": "leanbci.datasets.sheet:Sheet",
        "bids": "leanbci.datasets.bids:Bids",
        "eog_sheet": "leanbci.systems.hybrid.sources:EogSheet",
        "simulated_eog": "leanbci.systems.hybrid.sources:SimulatedEogFiles",
    },
)
