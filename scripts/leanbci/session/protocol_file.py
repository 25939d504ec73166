"""A protocol's YAML file, checked as a study file is."""

from pathlib import Path
from typing import Any, NamedTuple

from leanbci.errors import blame
from leanbci.options import build
from leanbci.paradigms.protocol import Protocol
from leanbci.recordings.formats.base import reading
from leanbci.recordings.yaml_file import read_yaml


class ProtocolFile(NamedTuple):
    content: bytes  # saved with the recording, comments and all
    values: dict[str, Any]
    protocol: Protocol


def read_protocol(path: Path) -> ProtocolFile:
    with reading(path):
        content = path.read_bytes()
    values = read_yaml(path, "protocol", "Write keys and values, such as `trials: 40`.")
    with blame(path):
        return ProtocolFile(content, values, build(Protocol, values, "the protocol"))
