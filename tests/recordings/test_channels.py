import mne
import pytest

from leanbci.errors import InputError
from leanbci.recordings.channels import channel_indices, grid_cell, standard_name, tidy_names


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *[("Fc5.", "FC5"), ("C3..", "C3"), ("EEG C3-REF", "C3"), ("c3", "C3"), ("EEG:Cz", "Cz")],
        *[("FP1", "Fp1"), ("T3", "T7"), ("C4-A1", "C4"), ("fcc3H", "FCC3h"), (" poz ", "POz")],
        *[("FC3-C3", None), ("EOG1", None), ("E12", None), ("", None), ("Channel 3", None)],
    ],
)
def test_labels_match_their_10_05_names(label, name):
    assert standard_name(label) == name


def test_every_name_of_mnes_montage_is_its_own_standard_name():
    names = set(mne.channels.make_standard_montage("colin27_1005").ch_names)
    renamed = {name for name in names if standard_name(name.upper()) != name}
    assert renamed == {"T3", "T4", "T5", "T6"}


def test_grid_cells_are_ordered_like_the_montages_positions():
    places = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]
    row = ["T7", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "T8"]
    column = ["AF3", "F3", "FC3", "C3", "CP3", "P3", "PO3"]
    assert sorted(places.keys() & row, key=lambda name: places[name][0]) == row
    assert sorted(places.keys() & column, key=lambda name: -places[name][1]) == column
    assert [grid_cell(name) for name in row] == [(4, step) for step in range(-4, 5)]
    assert [grid_cell(name) for name in column] == [(step, -2) for step in range(1, 8)]


def test_labels_that_would_collide_are_kept_apart():
    labels = ["C3-A1", "C3-A2", "cz"]
    assert tidy_names(labels) == ("C3-A1", "C3-A2", "Cz")
    with pytest.raises(InputError, match="unknown channel 'C3'"):
        channel_indices(["C3"], labels)
