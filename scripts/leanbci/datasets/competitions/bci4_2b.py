"""BCI Competition IV 2b (Leeb, Brunner, Müller-Putz, Schlögl and Pfurtscheller, Graz)."""

from dataclasses import dataclass
from typing import Any

from leanbci.datasets.competitions import graz
from leanbci.datasets.competitions.bci4 import Bci4Set, Half
from leanbci.datasets.mne_cache import bnci
from leanbci.recordings.formats.makers.bnci import SET_2B
from leanbci.records import Window

WITHOUT_CALIBRATION = {("1", 2), ("5", 4)}  # subject and session
_SHORTEST_CALIBRATION = 40.0  # s; where there is none, the first trial starts after about 20 s
_UNUSUAL_COUNTS = {("2", 4): 120, ("4", 2): 140, ("5", 2): 140, ("8", 1): 160}
_SHA256 = {
    "B01E.mat": "5effd365ae3733402286f2eea6b1ce482680a9f9ffc55c0b41bc63061a0161b5",
    "B01T.mat": "0da6e77ab0dab5b4aa1d2d5a6a542ac02f6768d3b7a76b0abe896ec1cf259919",
    "B02E.mat": "f057ada16e36e7d58e5670b705ab41aec1175afde0a1e1e0b96cae58dbc7a083",
    "B02T.mat": "1c4ace3eee8d72ca184fa6995a9466939b71175b8b3a129bdaa838a85adf6473",
    "B03E.mat": "6fca9dd9cbbdbb53dd8fb2798feed8e22669a91d1259fdac6695855756181353",
    "B03T.mat": "4ae1b23b4b4359151787a1a61d3acea128719677c49bfaf0113748cffece3b98",
    "B04E.mat": "a08bbc7efb12a29b9ac901c810a42f84053a268b567c0c5c705d401038c6d7f6",
    "B04T.mat": "e7230d6d28a9e81d3afdf7ba5d363979e0186dbbc5a73f66d4b713be020ce960",
    "B05E.mat": "a395a547e62241f6bf69b1b42828d394f997189271ebd90d5ff4dde4e4e9e757",
    "B05T.mat": "53166e2cf1a97576262b3f2f27395f489af6fda15ade5c3b3cdd2c89f7df0d79",
    "B06E.mat": "c13d76a3bcd6fd445482e3268d38ebd51f28ea286869fc22c47c6d39857b2f2f",
    "B06T.mat": "d69f679ea33121a9202901d5b62efb50f8ed004fa8ad70d10a59351493ffdad8",
    "B07E.mat": "29900042a1adee5f722410f8e52e46961f356b68d5a7906df05df04319fde2f1",
    "B07T.mat": "0b79522d66710a88f852b83802c7bffd015226d765480f60f16b6bedc5ea33c2",
    "B08E.mat": "d616cd7f843e899fb01cd1fa86a2a8dd0fd2f2e4db94ab3a09e6b9f8d5a6399a",
    "B08T.mat": "d96bdfd0c8331f238740c10ff03121dc3e3a20a4b1254840c5cc4878aa149b67",
    "B09E.mat": "99f3937393a3c4982beda69850cf3c6cde98dd33e1733a9d67a787e10f407bfd",
    "B09T.mat": "4f017991a64ceabb2ca73abf6f3c620b2b8fd7468184f52a8444dfdec1ee2adc",
}


@dataclass(frozen=True)
class Bci4Set2b(Bci4Set):
    """Two classes, three bipolar channels, three training and two evaluation sessions."""

    name = "bci4_2b"
    channels = SET_2B.channels
    class_names = graz.CLASSES[:2]
    cue_delay = SET_2B.cue_delay
    bnci_number = "004-2014"
    cached = bnci(bnci_number, "nm000135")
    bnci_sha256 = _SHA256
    labels_sha256 = "e0b7a96b0bef76cd83bba9d5a0662a3caaa8979b69b5707b72cc723bf958cd8a"

    epoch: Window = (-3.0, 6.5)

    @staticmethod
    def halves(subject: str) -> tuple[Half, Half]:
        stem = f"B0{subject}"
        return (
            Half(f"{stem}T.mat", (f"{stem}01T", f"{stem}02T", f"{stem}03T"), False),
            Half(f"{stem}E.mat", (f"{stem}04E", f"{stem}05E"), True),
        )

    @staticmethod
    def documented_trials(subject: str, session: int) -> int:
        return _UNUSUAL_COUNTS.get((subject, session), 120 if session <= 2 else 160)

    def _group(self, cells: list[Any]) -> list[list[Any]]:
        return [[cell] for cell in cells]

    def _calibration(self, session: graz.Session, subject: str, number: int) -> slice | None:
        """Everything before the first trial: the BNCI files do not mark the block."""
        sfreq = session.recording.sfreq
        lead_in = session.cue_samples[0] - round(self.cue_delay * sfreq)
        if (subject, number) in WITHOUT_CALIBRATION or lead_in < _SHORTEST_CALIBRATION * sfreq:
            return None
        return slice(0, lead_in)
