"""BCI Competition IV 2a (Brunner, Leeb, Müller-Putz, Schlögl and Pfurtscheller, Graz)."""

from dataclasses import dataclass

from leanbci.datasets.competitions import graz
from leanbci.datasets.competitions.bci4 import Bci4Set, Half
from leanbci.datasets.mne_cache import bnci
from leanbci.recordings.formats.makers.bnci import SET_2A
from leanbci.records import Window

_SHA256 = {
    "A01E.mat": "53d415f39c3d7b0c88b894d7b08d99bcdfe855ede63831d3691af1a45607fb62",
    "A01T.mat": "054f02e70cf9c4ada1517e9b9864f45407939c1062c6793516585c6f511d0325",
    "A02E.mat": "d63c454005d3a9b41d8440629482e855afc823339bdd0b5721842a7ee9cc7b12",
    "A02T.mat": "5ddd5cb520b1692c3ba1363f48d98f58f0e46f3699ee50d749947950fc39db27",
    "A03E.mat": "d4229267ec7624fa8bd3af5cbebac17f415f7c722de6cb676748f8cb3b717d97",
    "A03T.mat": "7e731ee8b681d5da6ecb11ae1d4e64b1653c7f15aad5d6b7620b25ce53141e80",
    "A04E.mat": "81916dff2c12997974ba50ffc311da006ea66e525010d010765f0047e771c86a",
    "A04T.mat": "15850d81b95fc88cc8b9589eb9b713d49fa071e28adaf32d675b3eaa30591d6e",
    "A05E.mat": "8b357470865610c28b2f1d351beac247a56a856f02b2859d650736eb2ef77808",
    "A05T.mat": "77387d3b669f4ed9a7c1dac4dcba4c2c40c8910bae20fb961bb7cf5a94912950",
    "A06E.mat": "bf67a40621b74b6af7a986c2f6edfff7fc2bbbca237aadd07b575893032998d1",
    "A06T.mat": "4dc3be1b0d60279134d1220323c73c68cf73799339a7fb224087a3c560a9a7e2",
    "A07E.mat": "b9aaec73dcee002fab84ee98e938039a67bf6a3cbf4fc86d5d8df198cfe4c323",
    "A07T.mat": "43b6bbef0be78f0ac2b66cb2d9679091f1f5b7f0a5d4ebef73d2c7cc8e11aa96",
    "A08E.mat": "0eedbd89790c7d621c8eef68065ddecf80d437bbbcf60321d9253e2305f294f7",
    "A08T.mat": "7a4b3bd602d5bc307d3f4527fca2cf076659e94aca584dd64f6286fd413a82f2",
    "A09E.mat": "5d79649a42df9d51215def8ffbdaf1c3f76c54b88b9bbaae721e8c6fd972cc36",
    "A09T.mat": "b28d8a262c779c8cad9cc80ee6aa9c5691cfa6617c03befe490a090347ebd15c",
}


@dataclass(frozen=True)
class Bci4Set2a(Bci4Set):
    """Four classes, 22 channels, a training and an evaluation session."""

    name = "bci4_2a"
    channels = SET_2A.channels
    class_names = graz.CLASSES
    cue_delay = SET_2A.cue_delay
    bnci_number = "001-2014"
    cached = bnci(bnci_number, "nm000139")
    bnci_sha256 = _SHA256
    labels_sha256 = "a5e21dbd7e92d2959a3579d18de0defa9ca1a85eec17931118f81dbe141c6302"

    epoch: Window = (-3.0, 5.7)

    @staticmethod
    def halves(subject: str) -> tuple[Half, Half]:
        train, test = f"A0{subject}T", f"A0{subject}E"
        return Half(f"{train}.mat", (train,), False), Half(f"{test}.mat", (test,), True)

    @staticmethod
    def documented_trials(subject: str, session: int) -> int:
        return 288
