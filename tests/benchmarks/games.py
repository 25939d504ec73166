"""Berlin's games, played by each real recording of 2b in LEANBCI_TEST_DATA. Open loop."""

import json
import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from click.testing import CliRunner
from joblib import Parallel, delayed

from leanbci.cli import main as leanbci
from leanbci.parallel import usable_cores
from leanbci.session.disk.folder import Folder

GAMES = ("absolute", "relative", "basket")
GOOD, TARGET = 0.9, 0.7  # those who decode so well hit so many two-target trials


def play(path, seed):
    with TemporaryDirectory() as out:
        options = [
            "--paradigm=berlin",
            "--trials=60",
            "--unattended",
            "--speed=0",
            f"--seed={seed}",
        ]
        result = CliRunner().invoke(
            leanbci, ["session", f"--source={path}", *options, "--out", out]
        )
        assert result.exit_code == 0, result.output
        found = json.loads(Folder(Path(out)).result("summary.json").read_text())
    hits = {game: found["parts"][game]["hits"] / found["parts"][game]["n_trials"] for game in GAMES}
    return {"file": path.stem, "cv": found["calibration"]["cv_accuracy"], **hits}


def main():
    files = sorted(Path(os.environ["LEANBCI_TEST_DATA"]).glob("graz2b/B0?0[34]?.npz"))
    rows = Parallel(usable_cores())(delayed(play)(path, 0) for path in files)
    table = pd.DataFrame(rows).set_index("file")
    good = table[table.cv > GOOD]
    print(table.round(2).to_string())
    print(f"\nAll {len(table)}: {table.mean().round(2).to_dict()}")
    print(f"The {len(good)} that decode at over {GOOD}: {good.mean().round(2).to_dict()}")
    return np.mean(good[list(GAMES[:2])].values) >= TARGET
