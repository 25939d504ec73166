"""Simulated subjects, written in the file layouts of the datasets that they stand in for."""

from leanbci.options import Registry
from leanbci.simulation.base import Simulator

SIMULATORS: Registry[type[Simulator]] = Registry(
    "simulated source",
    {
        "bci4_2a": "leanbci.simulation.bci4:Simulated2a",
        "bci4_2b": "leanbci.simulation.bci4:Simulated2b",
        "bci3_3a": "leanbci.simulation.bci3:Simulated3a",
        "bci3_4a": "leanbci.simulation.bci3:Simulated4a",
        "eegmmidb": "leanbci.simulation.eegmmidb:SimulatedEegmmidb",
        "simulated_eog": "leanbci.systems.hybrid.simulator:SimulatedEog",
    },
)
