"""A program written against any release keeps working."""

import ast
import json
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from leanbci.moved import MOVED
from leanbci.project import PACKAGE
from tests.released.surface import arguments, command_words, resolve, study_keys

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
each_release = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def breaks_calls(old, new):
    """Whether some call that the arguments `old` took is refused by `new`, or means another."""
    old, new = old.split(), new.split()
    was, now = ([word.rstrip("=") for word in words] for words in (old, new))
    positional = next((was[:at] for at, word in enumerate(was) if word[0] == "*"), was)
    lost = {word for word in was if word != "*"} - set(now)
    newly_required = {word for word in new if word[-1] != "=" and word[0] != "*"} - set(old)
    return bool(now[: len(positional)] != positional or lost or newly_required)


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("a b=", "a b= c= * d=", False),
        ("a * b", "a b=", False),
        ("a b=", "a", True),
        ("a b=", "a b", True),
        ("a b=", "a c= b=", True),
        ("a b=", "a * b=", True),
        ("a * b=", "a * b= c", True),
        ("a **rest", "a", True),
    ],
)
def test_what_counts_as_a_break(old, new, breaks):
    assert breaks_calls(old, new) == breaks


def test_the_first_release_is_recorded():
    assert len(RELEASES["c286691"]["python"]) > 1000


@each_release
def test_no_command_or_flag_is_lost(released):
    now = command_words()
    assert set(released["commands"]) - set(now) == set()
    added = {tuple(words.split()[:2]) for words in set(now) - set(released["commands"])}
    required = [
        (name, flag)
        for name, flag in (pair for pair in added if pair[-1].startswith("-"))
        if name in released["commands"]
        and f"{name} without {flag}" not in now
        and f"{name} {flag} VALUE" not in released["commands"]
    ]
    assert required == []


@each_release
def test_no_study_key_is_lost(released):
    assert set(released["study"]) - set(study_keys()) == set()


@each_release
def test_no_function_class_or_argument_is_lost(released):
    problems = []
    for name, old in released["python"].items():
        try:
            new = arguments(resolve(name))
        except (ImportError, AttributeError) as error:
            problems.append(f"{name}: {error}")
            continue
        if old is not None and (new is None or breaks_calls(old, new)):
            problems.append(f"{name}: ({old}) is now ({new})")
    assert problems == []


def test_a_released_tuple_still_unpacks():
    """A field more would break `a, b = f()`, even with a default."""
    released = RELEASES["c286691"]["python"] | RELEASES["82cc388"]["python"]
    found = {name: resolve(name) for name, old in released.items() if old}
    tuples = {name: it for name, it in found.items() if hasattr(it, "_fields")}
    assert len(tuples) > 50
    assert [
        name for name, it in tuples.items() if len(it._fields) != len(released[name].split())
    ] == []


def test_a_module_that_moved_is_one_object_under_both_names():
    for old, new in MOVED.items():
        if isinstance(new, str):
            assert import_module(f"leanbci.{old}") is import_module(f"leanbci.{new}")
            assert import_module(f"leanbci.{new}").__spec__.name == f"leanbci.{new}"


def test_each_form_of_import_works_in_a_fresh_program():
    program = (
        "import leanbci.online.hybrid.session as session, leanbci.methods.csp\n"
        "from leanbci.evaluation import calibration\n"
        "from leanbci.methods.lda import lda\n"
        "from leanbci.online import lsl, paradigms\n"
        "from leanbci.online.paradigms import stage\n"
        "print(session.Said.__module__, leanbci.methods.csp.Csp.__module__,"
        " calibration.prepare.__module__, lda.__module__, lsl.__name__, stage.__name__)"
    )
    said = subprocess.check_output([sys.executable, "-W", "error", "-c", program], text=True)
    assert said.split() == [
        "leanbci.systems.hybrid.streaming",
        "leanbci.methods.thesis.csp",
        "leanbci.calibration.preparing",
        "leanbci.methods.linear.lda",
        "leanbci.amplifiers.lsl",
        "leanbci.paradigms.stage",
    ]


def test_a_pickled_estimator_finds_its_class():
    found = pickle.loads(b"cleanbci.methods.modern_estimators\nAutoDecoder\n.")
    assert found is resolve("leanbci:AutoDecoder")


def test_our_own_code_uses_only_the_new_paths():
    old, found = {f"leanbci.{name}" for name in MOVED}, []
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            names = []
            if isinstance(node, ast.ImportFrom):
                names = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
            elif isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                names = [node.value.partition(":")[0]]
            found += [(path.name, name) for name in names if name in old]
    assert found == []


def test_a_loop_over_all_still_meets_only_estimators():
    package = import_module("leanbci")
    assert all(getattr(package, name)(sfreq=100, tmin=-1).fit for name in package.__all__)
