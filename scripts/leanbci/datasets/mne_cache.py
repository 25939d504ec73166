"""Where MNE and MOABB keep the datasets that they have downloaded. We only ever read there."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Cached(NamedTuple):
    """A dataset's place in that cache."""

    setting: str  # MNE's, which names the root for this family of datasets
    folders: tuple[str, ...]  # below that root, in the layouts of several versions
    deposit: str  # the dataset's name at NEMAR, the mirror that MOABB 1.7 fetches from

    def existing_folders(self) -> list[Path]:
        general = _setting("MNE_DATA") or Path("~/mne_data").expanduser()
        root = _setting(self.setting) or general
        # MOABB puts the mirror's files under the general root even where there is a special one.
        mirrored = (each / "NEMAR" / self.deposit for each in (root, general))
        folders = dict.fromkeys((*(root / name for name in self.folders), *mirrored))
        return [folder for folder in folders if os.path.isdir(folder)]  # noqa: PTH112 - it may be closed to us


def _setting(key: str) -> Path | None:
    """From the environment, or else MNE's configuration file. Planning does not import MNE."""
    value = os.environ.get(key)
    if value is None:
        with suppress(OSError, ValueError, AttributeError):  # MNE too ignores a damaged file
            value = json.loads(Path("~/.mne/mne-python.json").expanduser().read_bytes()).get(key)
    return Path(value).expanduser() if value else None


def bnci(number: str, deposit: str) -> Cached:
    """A dataset of BNCI Horizon, such as "001-2014". MOABB moved them after version 1.4."""
    folders = (f"MNE-bnci-data/{host}/{number}" for host in ("~bci/database", "database/data-sets"))
    return Cached("MNE_DATASETS_BNCI_PATH", tuple(folders), deposit)
