"""The imagery datasets of MOABB (Aristimunha and others), through the extra `moabb`.

These datasets have been checked, all offline:

- `PhysionetMI`, on the original files of S001, and `BNCI2014_001`, on simulated files: the same
  trials as our own readers give.
- `BNCI2003_004`, on simulated files: MOABB's values are ten times too large, and are corrected.
- `FakeDataset`: noise, marked as simulated.

These are known from MOABB's source:

- `Ofner2017`: only the imagined session is read, unless `parameters` asks for `executed`.
- `BNCI2015_004`: the cue is taken to come 3 s after MOABB's marker.
- `Nguyen2017_*`: refused, as each trial comes as three overlapping epochs.
- `Stieger2021`: needs the network even for files at hand.
"""
