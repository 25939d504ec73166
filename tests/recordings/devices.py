"""Writers of the layouts that devices use. They share no code with the readers."""

import struct

import numpy as np

CODES = {"left": 1, "right": 2}


def codes_of(run, length=1):
    """A code for each sample."""
    codes = np.zeros(run.data.shape[1], dtype=int)
    for at, label in zip(run.samples, run.labels, strict=True):
        codes[at : at + length] = CODES[label]
    return codes


def write_rows(path, rows, delimiter=","):
    path.write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
    return path


def write_bci2000(path, run, state="StimulusCode", gain="0.1"):
    """Counts of 0.1 µV above an offset of 50; the state is five bits that straddle two bytes."""
    count = len(run.channels)
    rest = (
        f"[ State Vector Definition ]\r\nRunning 1 0 0 0\r\n{state} 5 0 0 7\r\n"
        f"[ Parameter Definition ]\r\nSource int SamplingRate= {run.sfreq:g}Hz // rate\r\n"
        f"Source list ChannelNames= {count} {' '.join(run.channels)} // names\r\n"
        f"Source floatlist SourceChGain= {count} {f'{gain} ' * count}1 % %\r\n"
        f"Source floatlist SourceChOffset= {count} {'50 ' * count}0 % %\r\n\r\n"
    )
    first = "BCI2000V= 1.1 HeaderLen= {:6d} SourceCh= {} StatevectorLen= 2 DataFormat= int16\r\n"
    header = first.format(len(first.format(0, count)) + len(rest), count) + rest
    frames = np.vstack([np.round(run.data * 10) + 50, 1 + (codes_of(run, 300) << 7)])
    path.write_bytes(header.encode() + frames.T.astype("<i2").tobytes())
    return path


def write_neuroscan(path, run, bits):
    """As older programs do, it leaves the number of samples at 0."""
    count, samples = len(run.channels), np.round(run.data.T * 10).astype(f"<i{bits // 8}")
    start = 900 + 75 * count
    header = bytearray(start)
    header[:11] = b"Version 3.0"
    struct.pack_into("<H", header, 370, count)
    struct.pack_into("<H", header, 376, int(run.sfreq))
    struct.pack_into("<i", header, 886, start + samples.nbytes)
    for at, name in enumerate(run.channels):
        place = 900 + 75 * at
        header[place : place + len(name)] = name.encode()
        struct.pack_into("<ff", header, place + 19, at + 1, at % 2 + 1)
        struct.pack_into("<f", header, place + 59, 204.8)
        struct.pack_into("<f", header, place + 71, 0.1)
    events = b"".join(
        struct.pack("<HBBi", CODES[label], 0, 0, start + (at + 1) * samples[0].nbytes)
        for at, label in zip(run.samples.tolist(), run.labels, strict=True)
    )
    path.write_bytes(header + samples.tobytes() + struct.pack("<Bii", 1, len(events), 0) + events)
    return path


def write_bdf(path, run, status):
    """In whole microvolts, as one record."""
    names, length = [*run.channels, "Status"], run.data.shape[1]
    head = f"{'':160}01.01.2000.00.00{256 * (len(names) + 1):<8}{'24BIT':44}{1:<8}"
    head += f"{length / run.sfreq:<8g}{len(names):<4}" + "".join(f"{name:16}" for name in names)
    limits = [(-(2**23), 8), (2**23 - 1, 8)] * 2
    for value, width in [("", 80), ("uV", 8), *limits, ("", 80), (length, 8), ("", 32)]:
        head += f"{value:<{width}}" * len(names)
    values = np.vstack([np.round(run.data), status]).astype("<i4")
    path.write_bytes(
        b"\xffBIOSEMI" + head.encode() + values.view("u1").reshape(-1, 4)[:, :3].tobytes()
    )
    return path


def write_easy(path, run, accelerations=0):
    """`run` has eight channels."""
    stamps = 1_700_000_000_000 + np.arange(run.data.shape[1]) * round(1000 / run.sfreq)
    others = np.full((accelerations, len(stamps)), 9810)
    columns = np.vstack([np.round(run.data * 1000), others, codes_of(run), stamps])
    return write_rows(path, columns.T.astype(np.int64).tolist(), "\t")


def write_psychopy(path, run, start=0.0, **more):
    """With a first row for the instructions, and a last empty column."""
    titles = ["picture", "trials.thisN", "welcome.started", "cross.started", "cue.started"]
    rows = [[*titles, "cue.stopped", "participant", *more, ""], ["", "", 0.1, *[""] * 3, "anna"]]
    for number, (at, label) in enumerate(zip(run.onsets - start, run.labels, strict=True)):
        rows.append([label, number, "", at - 2, at, at + 3.5, "anna", *more.values(), ""])
    return write_rows(path, rows)
