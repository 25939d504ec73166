"""Simulated subjects, written in the file layouts of the datasets that they stand in for.

The head is MNE's four-layer sphere. The background is 200 cortical dipoles and sensor noise, all
with a 1/f spectrum.

- Imagery: mu and beta rhythms in the hand, foot and tongue areas. One 4 Hz band loses 35 to 88 % of
  its power for 2 s, and the other band 0.3 times as much. Band, window and place differ by subject.
- Subjects: the first is good, the second middling (and reacts in beta), the third poor; 3 % of
  trials have no imagery.
- Eyes: blinks and gaze, with EOG channels and calibration blocks in 2a and 2b; occipital alpha when
  they are closed.
- Sessions: the cap slips, and contacts and rhythm sizes change.
- Artefacts: in the Graz sets, about 7 % of trials get a muscle burst and a slow sway, and are
  flagged.
- Oddities: gaps between runs, the missing calibration blocks, the subjects at 128 Hz, zeros at the
  end of EDF files.

The GDF files are version 1.25, and MNE and BioSig's `save2gdf` read the same samples from them. The
`.mat` signals of the Graz sets are float32.
"""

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
