"""Whole sessions in real headless Chromium."""

import pytest

from leanbci import store
from leanbci.methods.model import Model
from leanbci.session.disk.folder import Folder
from leanbci.session.screen import CLOSED, HIDDEN, MUTED
from leanbci.systems.hybrid.interface import HybridModel
from tests.report.checks import browser_page
from tests.session.harness import (
    assert_replays,
    ended,
    events,
    logged,
    open_page,
    session,
    summary,
    wait_for,
)

# The trials to ask for, the parts with their trials, and the kinds of shape that must be seen.
PARADIGMS = {
    "graz": (12, {"feedback": 12}, {"cross", "arrow", "box"}),
    "berlin": (
        18,
        {"training": 18, "absolute": 6, "relative": 6, "basket": 6},
        {"text", "frame", "disc"},
    ),
    "helsinki": (16, {"circle": 16}, {"box", "disc"}),
    "padova": (6, {"feedback": 6}, {"arrow", "frame"}),
    "madrid": (18, {"tasks": 18, "cursor": 12}, {"text", "disc"}),
    "hybrid": (2, {"learning": 47, "testing": 6, "steering": 2}, {"disc", "frame"}),
}


@pytest.fixture(scope="module")
def context():
    with browser_page(offline=False) as page:
        yield page.context


@pytest.fixture
def page(context):
    yield context.new_page()
    for each in context.pages:
        each.close()


def title(page, text):
    page.get_by_role("heading", name=text).wait_for()


@pytest.mark.parametrize(
    "name",
    [
        it if it in ("graz", "berlin") else pytest.param(it, marks=pytest.mark.rare)
        for it in PARADIGMS
    ],
)
def test_each_paradigm_runs_to_its_report(name, page, tmp_path):
    (trials, parts, kinds), problems = PARADIGMS[name], []
    options = ("--source=virtual", f"--paradigm={name}", f"--trials={trials}", "--speed=0")
    with session(tmp_path, *options) as process:
        open_page(page, process.address, problems)
        title(page, "Your result")
        assert "simulated data" in page.locator("dl").inner_text()
        seen = page.evaluate("seen")
        with page.context.expect_page() as opened:
            page.keyboard.press("r")
        assert "simulated" in opened.value.locator("body").inner_text()[:400].lower()
        assert opened.value.locator(".failure").count() == 0
        page.bring_to_front()
        assert str(tmp_path) in page.locator("dl").inner_text()
        for key in ("Space", "q", "q"):
            page.keyboard.press(key)
        ended(process)
    assert problems == []
    assert {scene["screen"] for scene in seen} == {"message", "check", "run", "result"}
    assert kinds <= {shape["kind"] for scene in seen for shape in scene["shapes"]}
    cues = logged(tmp_path, "cue")
    assert {cue["mark"] for cue in cues} <= {scene["mark"] for scene in seen}
    found = summary(tmp_path)
    assert {key: part["n_trials"] for key, part in found["parts"].items()} == parts
    assert (found["n_trials"], found["ended"], found["source"]) == (trials, "completed", "virtual")
    assert found["hits"] > 0
    store.load(Folder(tmp_path).result("model.h5"), HybridModel if name == "hybrid" else Model)
    assert_replays(tmp_path)


HIDE = """hidden => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


def test_a_closed_hidden_or_paused_page_marks_the_trial_and_it_comes_again(page, tmp_path):
    def in_trial(number, tab):
        wait_for(lambda: len(logged(tmp_path, "cue")) == number, tab)

    def has_paused(count, tab):
        wait_for(lambda: len(logged(tmp_path, "outcome")) == count, tab)

    with session(tmp_path, "--source=virtual", "--trials=2", "--speed=2") as process:
        open_page(page, process.address)
        in_trial(1, page)
        page.close()
        has_paused(1, None)
        open_page(page := page.context.new_page(), process.address)
        page.get_by_text("can play no sound until a key").wait_for()
        page.keyboard.press("Space")
        in_trial(2, page)
        page.evaluate(HIDE, True)
        has_paused(2, page)
        page.evaluate(HIDE, False)
        in_trial(3, page)
        page.keyboard.press("p")
        page.get_by_text("imagine moving your left hand").wait_for()  # the instructions again
        page.keyboard.press("Space")
        wait_for(lambda: len(logged(tmp_path, "outcome")) == 4, page)
        page.keyboard.press("q")
        page.get_by_text("Press Q again").wait_for()
        page.keyboard.press("q")
        title(page, "Your result")
        page.close()
        ended(process)
    reasons = [entry["reason"] for entry in logged(tmp_path, "pause")]
    assert reasons[-4:] == [CLOSED, MUTED, HIDDEN, "Paused."]
    assert events(tmp_path).trial_type.tolist()[:3] == ["BAD_interrupted"] * 3
    found = summary(tmp_path)
    assert (found["n_trials"], found["ended"]) == (1, "stopped")
    assert_replays(tmp_path)


def test_a_name_stays_text_and_a_second_tab_takes_over(page, tmp_path):
    name = "<img src onerror\\=window.ran\\=1>"
    options = ("--source=virtual", f"--classes={name},b", "--model=none", "--speed=0")
    with session(tmp_path, *options) as process:
        open_page(page, process.address)
        page.evaluate("window.isSlow = true")
        page.get_by_text("Space goes on").wait_for()
        page.keyboard.press("Space")
        page.get_by_text("<img src onerror=window.ran=1>").wait_for()
        assert (page.locator("img").count(), page.evaluate("window.ran")) == (0, None)
        page.context.new_page().goto(process.address)
        title(page, "Open in another tab")


def test_the_key_l_begins_a_failed_learning_again(page, tmp_path):
    """Someone who never moves their eyes gives nothing to learn from."""
    options = ("--source=virtual:idle", "--paradigm=hybrid", "--speed=0")
    with session(tmp_path, *options) as process:
        page.goto(process.address)
        for heading in ("Signal check", "The learning session"):
            title(page, heading)
            page.keyboard.press("Space")
            page.wait_for_timeout(600)  # a double tap counts once
        page.get_by_text("L learns it again").wait_for(timeout=120_000)
        page.keyboard.press("l")
        title(page, "The learning session")
