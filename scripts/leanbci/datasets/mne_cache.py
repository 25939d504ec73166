"""Where MNE and MOABB keep the datasets that they have downloaded. We only ever read there."""

from pathlib import Path
from typing import NamedTuple


class Cached(NamedTuple):
    """A dataset's place in that cache."""

    setting: str  # MNE's, which names the root for this family of datasets
    folders: tuple[str, ...]  # below that root, in the layouts of several versions
    deposit: str  # the dataset's name at NEMAR, the mirror that MOABB 1.7 fetches from

    def existing_folders(self) -> list[Path]:
        from mne import get_config  # the environment first, then MNE's configuration

        general = Path(get_config("MNE_DATA") or "~/mne_data").expanduser()
        root = Path(get_config(self.setting) or general).expanduser()
        # MOABB puts the mirror's files under the general root even where there is a special one.
        mirrored = (each / "NEMAR" / self.deposit for each in (root, general))
        folders = dict.fromkeys((*(root / name for name in self.folders), *mirrored))
        return [folder for folder in folders if folder.is_dir()]


def bnci(number: str, deposit: str) -> Cached:
    """A dataset of BNCI Horizon, such as "001-2014". MOABB moved them after version 1.4."""
    folders = (f"MNE-bnci-data/{host}/{number}" for host in ("~bci/database", "database/data-sets"))
    return Cached("MNE_DATASETS_BNCI_PATH", tuple(folders), deposit)
