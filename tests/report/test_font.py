import re

import matplotlib
import pytest

from leanbci.report import font, style
from leanbci.report.blocks import Plot
from leanbci.report.pictures import picture_of


def picture(title):
    def draw():
        figure, (ax,) = style.panels()
        ax.set_title(title)
        return figure

    return picture_of(Plot("a", "", "", "real", draw))


def embedded(title):
    return set(re.findall(rb"/FontName /\w+\+(\w+)", picture(title).pdf))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache folder, and none of its fonts left behind."""
    monkeypatch.setattr(matplotlib, "get_cachedir", lambda: str(tmp_path / "cache"))
    monkeypatch.setattr(font.fontManager, "ttflist", list(font.fontManager.ttflist))
    font.families.cache_clear()
    yield tmp_path / "cache"
    font.families.cache_clear()


@pytest.mark.filterwarnings("error")  # Matplotlib warns of a missing letter
def test_other_letters_come_from_the_whole_font():
    assert embedded("Power in µV², 8 × 2") == {b"DejaVuSansLatin"}
    assert embedded("Пётр") == {b"DejaVuSansLatin", b"DejaVuSans"}


def test_a_cache_that_cannot_be_written_costs_only_time(cache):
    cache.write_text("a file, where a folder should be")
    assert embedded("Power") == {b"DejaVuSans"}


def test_so_does_a_damaged_one(cache):
    font.families()
    (written,) = cache.iterdir()
    font.families.cache_clear()
    written.unlink()
    written.write_bytes(b"no font")
    assert embedded("Power") == {b"DejaVuSans"}
