"""The layout that docs/architecture.md describes."""

import inspect
import os
import pkgutil
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

import leanbci
from leanbci.project import PACKAGE
from leanbci.record_names import RECORDS
from leanbci.records import Record

SYSTEMS = sorted(path.parent.name for path in PACKAGE.glob("systems/*/__init__.py"))
USE_EVERYTHING = """
import pkgutil, sys
from importlib import import_module
import leanbci
from leanbci.options import Registry

assert leanbci.__file__.startswith(sys.argv[1])
for found in pkgutil.walk_packages(leanbci.__path__, "leanbci."):
    for value in list(vars(import_module(found.name)).values()):
        if isinstance(value, Registry):
            [value[name] for name in value]
"""


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_rest_loads_without_a_system_and_its_registry_lines(system, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "leanbci")
    shutil.rmtree(copy / "systems" / system)
    for command in copy.glob(f"cli/{system}*.py"):
        command.unlink()
    for path in (*copy.rglob("__init__.py"), copy / "record_names.py"):
        lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
        kept = [line for line in lines if f'"leanbci.systems.{system}.' not in line]
        path.write_text("".join(kept), encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", USE_EVERYTHING, tmp_path], env=environment, check=True)


def test_every_record_has_a_stored_name():
    modules = pkgutil.walk_packages(leanbci.__path__, "leanbci.")
    values = (value for each in modules for value in vars(import_module(each.name)).values())
    records = {value for value in values if inspect.isclass(value) and Record in value.__mro__[1:]}
    concrete = {cls for cls in records if not inspect.isabstract(cls)}
    concrete = {cls for cls in concrete if cls.as_stored is Record.as_stored}
    assert {RECORDS[name] for name in RECORDS} == concrete
    assert all(RECORDS.name_of(cls).isidentifier() for cls in concrete)
