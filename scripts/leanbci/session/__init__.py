"""A person in the loop: the server, the page, the recorder and the virtual participant."""

from leanbci.online.paradigms.base import Paradigm
from leanbci.options import Registry

PARADIGMS: Registry[type[Paradigm]] = Registry(
    "paradigm",
    {
        "graz": "leanbci.session.graz:Graz",
        "berlin": "leanbci.systems.berlin.paradigm:BerlinParadigm",
        "helsinki": "leanbci.systems.helsinki.paradigm:HelsinkiParadigm",
        "padova": "leanbci.systems.padova.paradigm:PadovaParadigm",
        "madrid": "leanbci.systems.madrid.paradigm:MadridParadigm",
        "hybrid": "leanbci.systems.hybrid.paradigm:HybridParadigm",
    },
)
