"""The figures' font: the Latin letters of Matplotlib's DejaVu Sans, as a file of their own.

Each PDF embeds the letters that it uses. Picking them from all 6000 of DejaVu Sans takes as long as
drawing the figure. Any other letter still comes from there.
"""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.font_manager import fontManager

from leanbci import store
from leanbci.errors import InputError

_WHOLE, _LATIN = "DejaVu Sans", "DejaVu Sans Latin"
_LETTERS = (*range(0x20, 0x7F), *map(ord, "°±²µ×…"))
_FAMILY_NAME, _FULL_NAME, _POSTSCRIPT_NAME = 1, 4, 6  # records of a font's `name` table


@cache
def families() -> list[str]:
    """For `font.family`. Where nothing can be written, the whole font does, more slowly."""
    path = Path(matplotlib.get_cachedir(), f"leanbci-latin-{matplotlib.__version__}.ttf")
    try:
        if not path.exists():
            _write_latin(path)
        fontManager.addfont(path)
    except (InputError, OSError, RuntimeError):
        return [_WHOLE]
    return [_LATIN, _WHOLE]


def _write_latin(path: Path) -> None:
    from fontTools import subset

    options = subset.Options(legacy_kern=True, notdef_outline=True, name_IDs=[0, 1, 2, 4, 6, 13])
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    whole = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=_LETTERS)
    with subset.load_font(whole, options) as font, store.atomic_path(path) as scratch:
        subsetter.subset(font)
        for record in font["name"].names:
            if record.nameID in (_FAMILY_NAME, _FULL_NAME):
                record.string = _LATIN
            elif record.nameID == _POSTSCRIPT_NAME:
                record.string = _LATIN.replace(" ", "")
        font.save(scratch)
