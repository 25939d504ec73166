"""The real people in the folder LEANBCI_TEST_DATA: name -> files in time order, and classes."""

HANDS = {"left": "T1", "right": "T2"}


def with_several_runs(folder):
    people = {}
    for name in ("S001", "S002", "S003"):
        files = [folder / f"eegmmidb/{name}/{name}R{run:02}.edf" for run in (4, 8, 12)]
        people[f"eegmmidb {name}"] = files, HANDS
    for name in ("S4", "S5"):
        people[f"Austin {name}"] = sorted(folder.glob(f"austin/{name}_*.fif")), None
    for number in range(1, 10):
        people[f"2b excerpt {number}"] = sorted(folder.glob(f"graz2b/B0{number}*.npz")), None
    people["Graz 2003"] = [folder / f"graz2003/{part}.npz" for part in ("train", "test")], None
    return people


def everyone(folder):
    riken = {f"RIKEN {path.name[3]}": ([path], None) for path in sorted(folder.glob("riken/*.mat"))}
    sample = {"BioSig's sample": ([folder / "formats/graz_left_right.gdf"], None)}
    return with_several_runs(folder) | riken | sample
