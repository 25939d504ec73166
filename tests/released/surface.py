"""What a release offers to programs, as plain values.

`python tests/released/surface.py > tests/released/COMMIT.json` records the leanbci that Python
finds. A recorded list is never edited; each release adds its own.
"""

import ast
import inspect
import json
import pkgutil
from importlib import import_module
from types import FunctionType, MethodType

import click
import yaml

import leanbci

REGISTRIES = {
    "method": "leanbci.methods:METHODS",
    "protocol": "leanbci.evaluation:PROTOCOLS",
    "source": "leanbci.datasets:SOURCES",
    "simulator": "leanbci.simulation:SIMULATORS",
    "feedback": "leanbci.online.feedback:RULES",
}


def resolve(name):
    """`module:Class.attribute` as the object that a program would get."""
    module, _, path = name.partition(":")
    found = import_module(module)
    for part in filter(None, path.split(".")):
        found = getattr(found, part)
    return found


def arguments(function):
    """As in a `def`, with `=` after those that have a default; None for what is not called."""
    function = inspect.unwrap(function) if hasattr(function, "cache_info") else function
    if not isinstance(function, FunctionType | MethodType | type):
        return None
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a class that inherits a built-in's constructor
        return None
    words = []
    for each in parameters:
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + ("" if each.default is each.empty else "="))
    return " ".join(words)


def python_names():
    names = {f"leanbci:{name}": arguments(getattr(leanbci, name)) for name in leanbci.__all__}
    for found in pkgutil.walk_packages(leanbci.__path__, "leanbci."):
        module = import_module(found.name)
        names[found.name] = None
        for node in ast.parse(inspect.getsource(module)).body:
            for name in _defined(node):
                names[f"{found.name}:{name}"] = arguments(getattr(module, name))
                names |= _members(f"{found.name}:{name}") if isinstance(node, ast.ClassDef) else {}
        for name in getattr(module, "__all__", ()):
            names[f"{found.name}:{name}"] = arguments(getattr(module, name))
    return names


def _defined(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        names = [node.name]
    else:
        targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
        parts = (part for target in targets for part in ast.walk(target))
        names = [part.id for part in parts if isinstance(part, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def _members(name):
    """The methods, properties and constants that a class has from leanbci's own code."""
    cls = resolve(name)
    ours = [base for base in cls.__mro__ if base.__module__.startswith("leanbci")]
    members = {key for base in ours for key in vars(base) if key[0] != "_" or key == "__call__"}
    members -= set(getattr(cls, "__dataclass_fields__", ())) | set(getattr(cls, "_fields", ()))
    members = (key for key in sorted(members) if not key.endswith("_request"))  # scikit-learn's
    return {f"{name}.{key}": arguments(getattr(cls, key)) for key in members}


def command_words():
    """Each command, each flag with its choices, and what is required."""
    main = resolve("leanbci.cli:main")
    context, words = click.Context(main), []
    for name in main.list_commands(context):
        words.append(name)
        for parameter in main.get_command(context, name).params:
            for flag in parameter.opts if isinstance(parameter, click.Option) else ():
                words.append(f"{name} {flag}" if parameter.is_flag else f"{name} {flag} VALUE")
                words += [f"{name} {flag} {it}" for it in getattr(parameter.type, "choices", ())]
                if not parameter.required:
                    words.append(f"{name} without {flag}")
    return words


def study_keys():
    schema = yaml.safe_load(resolve("leanbci.study.loading:SCHEMA").read_bytes())
    option_names = resolve("leanbci.options:option_names")
    keys = list(_schema_keys(schema, "study"))
    for name, part in schema["$defs"].items():
        keys += _schema_keys(part, name)
    keys += [f"split {key}" for key in option_names(resolve("leanbci.evaluation.splits:Split"))]
    for kind, place in REGISTRIES.items():
        for name in (registry := resolve(place)):
            keys += [f"{kind} {name} {key}".strip() for key in ("", *option_names(registry[name]))]
    for name in (tables := resolve("leanbci.report.tables:TABLES")):
        keys += [f"table {name} {row}".strip() for row in ("", *tables[name].rows)]
    shipped = sorted(resolve("leanbci.project:STUDIES").glob("*.yaml"))
    return keys + [f"shipped {path.stem}" for path in shipped]


def _schema_keys(node, prefix):
    yield from (f"{prefix} {value}" for value in node.get("enum", ()))
    for key, part in node.get("properties", {}).items():
        yield f"{prefix} {key}"
        yield from _schema_keys(part, f"{prefix} {key}")


if __name__ == "__main__":
    surface = {"commands": command_words(), "study": study_keys(), "python": python_names()}
    print(json.dumps(surface, indent=0))
