"""A person in the loop: the server, the page, the recorder and the virtual participant."""

from leanbci.options import Registry
from leanbci.paradigms.base import Paradigm

PARADIGMS: Registry[type[Paradigm]] = Registry(
    "paradigm",
    {
        "graz": "leanbci.paradigms.graz:Graz",
        "berlin": "leanbci.systems.berlin.paradigm:BerlinParadigm",
        "helsinki": "leanbci.systems.helsinki.paradigm:HelsinkiParadigm",
        "padova": "leanbci.systems.padova.paradigm:PadovaParadigm",
        "madrid": "leanbci.systems.madrid.paradigm:MadridParadigm",
        "hybrid": "leanbci.systems.hybrid.paradigm:HybridParadigm",
    },
)
