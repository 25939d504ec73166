import base64
import hashlib
import html
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from leanbci import store
from leanbci.evaluation.erd import erd_maps
from leanbci.recordings.trials import Identity
from leanbci.report import build, style
from leanbci.report.blocks import Plot, Section
from leanbci.report.page import write_page
from leanbci.report.pictures import picture_of, unused_stem
from leanbci.report.sections import home_of
from leanbci.report.tables import TABLES
from leanbci.report.tables.formats import to_latex, write_table
from leanbci.report.tables.table import Number, Table
from tests.planted import make_trials
from tests.report import studies
from tests.report.checks import browser_page, check_in_browser, check_latex

TITLE, COMMENT = "</title><script>alert(1)</script>", "# </pre><h1>µV & more"
TABLE = Table("Bits", ("Subject", "Bits"), (("a", Number(0.25)),), "real")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    studies.store_study(path := tmp_path_factory.mktemp("stored"))
    return path


@pytest.fixture(scope="module")
def report(leanbci, folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    (folder / "study.yaml").write_text(COMMENT, encoding="utf-16")
    options = ("--title", TITLE, "--study", folder / "study.yaml", "--debug")
    leanbci("report", folder, "--table", 'table_6_5=["tfdf", "../F $core"]', *options, "--out", out)
    return out


def text_of(path):
    return html.unescape(re.sub("<[^>]*>", " ", path.read_text(encoding="utf-8")))


def blank():
    return style.panels()[0]


def test_in_a_browser_nothing_is_broken_and_names_stay_text(report):
    text = check_in_browser(report / "report.html")
    for name in (TITLE, COMMENT, studies.DATASET, studies.SUBJECT, studies.CLASS, "<s>recording"):
        assert name in text


def test_the_browser_check_can_fail(tmp_path):
    page = '<img alt="a" src="absent.png"><script>console.error("b")</script><p style="width:99in">'
    (tmp_path / "bad.html").write_text(page + "c")
    with pytest.raises(AssertionError) as caught:
        check_in_browser(tmp_path / "bad.html")
    for problem in ("outside request", "console: b", "broken image: a", "wider than"):
        assert problem in str(caught.value)


def test_every_kind_of_figure_is_in_the_page_and_in_both_formats(report):
    stems = {path.stem for path in (report / "figures").iterdir()}
    kinds = "accuracy pairs patterns f_score segments union criterion features candidates artefacts"
    assert {stem.split("-")[0] for stem in stems} >= {
        *kinds.split(),
        "erd",
        "methods",
        "kappa_course",
    }
    assert (report / "report.html").read_text(encoding="utf-8").count("<img ") == len(stems)
    assert {path.name for path in report.iterdir()} == {"report.html", "figures"}
    for stem in stems:
        assert (report / "figures" / f"{stem}.pdf").read_bytes().startswith(b"%PDF")
        with Image.open(report / "figures" / f"{stem}.png") as image:
            assert image.convert("L").getextrema()[0] < 100


def test_it_opens_with_the_data_and_ends_with_provenance(report):
    text = text_of(report / "report.html")
    digest = hashlib.sha256(b"abc").hexdigest()
    landmarks = ("Simulated data", "3 cue too near the end", "new_protocol", "Table 6.5", digest)
    places = [text.index(each) for each in landmarks]
    assert places == sorted(places)
    assert str(report.parent) not in text


def test_without_a_signal_before_the_cue_a_note_replaces_the_map(leanbci, tmp_path):
    store.save(tmp_path / "erd.h5", erd_maps(replace(make_trials(), tmin=0.0)))
    leanbci("report", tmp_path / "erd.h5", "--out", tmp_path / "out")
    assert "no map for planted: the epochs start at 0 s" in text_of(tmp_path / "out/report.html")
    assert list((tmp_path / "out/figures").iterdir()) == []


def test_a_missing_study_file_is_refused_before_anything_is_written(leanbci, tmp_path):
    store.save(tmp_path / "epochs.h5", make_trials())
    options = ("--study", tmp_path / "absent.yaml", "--out", tmp_path / "out")
    assert "no such file" in leanbci("report", tmp_path, *options, fails=True).stderr
    assert not (tmp_path / "out").exists()


def test_failures_are_shown_printed_and_raised_on_request(leanbci, tmp_path, monkeypatch):
    def bad_plot(study):
        yield Section("Mine"), Plot("bad", "Bad plot", "", "real", lambda: 1 / 0)
        yield Section("Mine"), Plot("good", "Good plot", "", "real", blank)

    monkeypatch.setattr(build, "FIGURES", {"bad part": lambda study: [][0], "plots": bad_plot})
    store.save(tmp_path / "epochs.h5", make_trials())
    arguments = ("report", tmp_path / "epochs.h5", "--out", tmp_path)
    printed, page = leanbci(*arguments).stderr, text_of(tmp_path / "report.html")
    for text in (printed, page[page.index("is incomplete") : page.index("Trials used")]):
        assert "'Bad plot' could not be drawn (ZeroDivisionError" in text
        assert "'bad part' could not be drawn (IndexError" in text
    assert (tmp_path / "figures/good.pdf").exists()
    assert isinstance(leanbci(*arguments, "--debug", fails=True).exception, IndexError)


def test_only_a_picture_of_real_data_has_no_stamp():
    def has_stamp(origin):
        image = picture_of(Plot("a", "", "", origin, blank), with_pdf=False).image
        return any(red - blue > 80 for _, (red, _, blue) in image.getcolors(2**24))

    assert [*map(has_stamp, ("real", "excerpt", "simulated"))] == [False, True, True]


def test_a_small_page_needs_no_other_file_and_is_the_same_each_time(tmp_path):
    sections = {Section("Result"): ["Some text.", TABLE, Plot("a", "A", "", "real", blank)]}
    for name in "ab":
        assert write_page(tmp_path / name, "Mine", "real", sections) == []
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert "0.25" in text_of(tmp_path / "a")
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("name", "heading"),
    [("table_6_5-again", "chapter 6"), ("table_9_1", "Chapter 9"), ("novel", "Further tables")],
)
def test_any_table_finds_a_heading(name, heading):
    assert heading in home_of(name, TABLE)[0].title


def test_every_table_has_a_guide_and_a_new_section_can_claim_one():
    assert all(home_of(name, TABLE)[1] for name in (*TABLES, "novel"))
    mine = Section("Mine", tables={"nov*": "Read it so."})
    assert home_of("novel", TABLE, [mine]) == (mine, "Read it so.")


@given(st.lists(st.text() | st.sampled_from(["a", "A", "a-2", "../a"]), max_size=6))
def test_file_names_are_safe_and_never_collide(names):
    used = set()
    stems = [unused_stem(name, used) for name in names]
    assert len({stem.lower() for stem in stems}) == len(names)
    assert all(re.fullmatch("[A-Za-z0-9][A-Za-z0-9_-]*", stem) for stem in stems)


def test_latex_compiles_with_any_name_and_any_size(leanbci, folder, tmp_path):
    leanbci("tables", folder, "--table", "table_6_5=tfdf", "--published", "--out", tmp_path)
    letters = [*map(chr, range(0x180)), "王", "Ж", "κ", "≥", "\\input{absent}", "[1]", "* a"]
    names = ["".join(letters[first : first + 4]) for first in range(0, len(letters), 4)]
    rows = tuple((name, "b", Number(1)) for name in (*names, *letters[-3:]))
    write_table(Table("Tall 王", ("A", "B", "C"), rows, "real"), tmp_path / "tables/tall")
    row = tuple(map(Number, range(len(names))))
    write_table(Table("Wide", tuple(names), (row,), "real"), tmp_path / "tables/wide")
    check_latex(sorted((tmp_path / "tables").glob("*.tex")), tmp_path / "latex")
    wide = (tmp_path / "tables/wide.tex").read_text(encoding="utf-8")
    assert wide.count("tabular}{") > 5
    assert all(f" {number}" in wide for number in row[1:])


def test_one_simulated_dataset_does_not_make_the_real_ones_simulated(leanbci, tmp_path):
    for dataset, origin in (("people", "real"), ("made_up", "simulated")):
        trials = replace(make_trials(8), identity=Identity(dataset, "1", origin))
        store.save(tmp_path / f"{dataset}.h5", trials)
    leanbci("report", tmp_path, "--out", tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Partly simulated data: made_up\n" in page
    assert "Computed on simulated data" not in page


def test_the_headline_comes_first_explains_itself_and_its_files_come_along(
    leanbci, folder, tmp_path
):
    table = ("--table", 'table_6_5=["tfdf", "../F $core"]')
    leanbci("report", folder, *table, "--headline=table_6_5", "--out", tmp_path)
    leanbci("tables", folder, *table, "--out", tmp_path)
    with browser_page() as page:
        page.goto((tmp_path / "report.html").as_uri())
        headline = page.locator("#table_6_5")
        assert headline.bounding_box()["y"] < 400
        for said in ("is a subject", "TFDF: the band and window"):
            assert said in headline.inner_text().replace("are subjects", "is a subject")
        for kind in ("CSV", "LaTeX"):
            link = headline.get_by_role("link", name=kind)
            embedded = base64.b64decode(link.get_attribute("href").partition(",")[2])
            assert embedded == (tmp_path / "tables" / link.get_attribute("download")).read_bytes()
        versions = page.locator("#versions")
        assert not versions.is_visible()
        page.get_by_role("link", name="Provenance").click()
        assert versions.is_visible()
        assert page.locator("nav").bounding_box()["y"] >= 0  # still in view


def test_latex_leaves_the_number_to_the_document():
    text = to_latex(replace(TABLE, title="Table 6.5: kappa of m_opt"), "table_6_5")
    assert "\\caption{Kappa of m\\_opt}\n\\label{tab:table_6_5}" in text
    assert "6.5" not in text


@given(
    st.lists(st.text("abc", min_size=1, max_size=9), min_size=1, max_size=3), st.integers(10, 30)
)
def test_a_name_of_a_few_words_is_wrapped_and_loses_nothing(words, longest):
    name = "_".join(words)
    assert style.short(name, longest).replace("\n", "") == name
    assert max(map(len, style.short(name * 50, longest).split("\n"))) <= 2 * longest
