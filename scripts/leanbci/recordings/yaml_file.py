"""Reading a study's or a protocol's YAML as its author meant it."""

from pathlib import Path
from typing import Any

import yaml

from leanbci.errors import InputError
from leanbci.recordings.text import read_text

MOST_BYTES = 1_000_000
MOST_VALUES = 200_000  # once every alias is expanded
DEEPEST = 20


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads subject `010` as 8, `no` as false and `2024-05-01` as a date; we do not."""

    def plain_integer(self, node: yaml.ScalarNode) -> int | str:
        number = self.construct_yaml_int(node)
        return number if str(number) == node.value.removeprefix("+") else node.value

    def plain_boolean(self, node: yaml.ScalarNode) -> bool | str:
        word = node.value.lower()
        return word == "true" if word in ("true", "false") else node.value

    def plain_date(self, node: yaml.ScalarNode) -> str:
        return node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.plain_integer)
_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.plain_boolean)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", _Loader.plain_date)


def read_yaml(
    path: Path, kind: str = "study", fix: str = "Start from `leanbci init`."
) -> dict[str, Any]:
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"is larger than {MOST_BYTES:,} bytes", f"Give a {kind} file.", path)
    try:
        # A non-breaking space, pasted from a web page, would silently become part of a name.
        loader = _Loader(read_text(path).replace("\N{NO-BREAK SPACE}", " "))
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise InputError(f"holds no {kind}", fix, path)
        _check_nodes(root, path)
        return _text_keys(loader.construct_document(root))
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"is not valid YAML: {getattr(error, 'problem', error)}"
        where = f" (line {mark.line + 1})" if mark else ""
        advice = "Indent with spaces, not tabs, and quote text that holds a colon."
        raise InputError(cause + where, advice, path) from None


def _check_nodes(root: yaml.Node, path: Path) -> None:
    """Refuse repeated keys, which YAML drops in silence, and aliases that expand without end."""
    pending, seen = [(root, 0)], 0
    while pending:
        node, depth = pending.pop()
        seen += 1
        if seen + len(pending) > MOST_VALUES or depth > DEEPEST:
            cause = f"expands to more than {MOST_VALUES:,} values or {DEEPEST} levels"
            raise InputError(cause, "Use fewer aliases.", path)
        if isinstance(node, yaml.SequenceNode):
            pending += [(item, depth + 1) for item in node.value]
        elif isinstance(node, yaml.MappingNode):
            _check_keys([key for key, _ in node.value], path)
            pending += [(value, depth + 1) for _, value in node.value]


def _check_keys(keys: list[yaml.Node], path: Path) -> None:
    names = set()
    for key in keys:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise InputError(f"line {line} has a key that is no name", "Quote it.", path)
        if key.value in names:
            raise InputError(f"line {line} repeats the key '{key.value}'", "Keep one.", path)
        names.add(key.value)


def _text_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _text_keys(item) for key, item in value.items()}
    return [_text_keys(item) for item in value] if isinstance(value, list) else value
