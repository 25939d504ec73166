"""Values and chosen electrodes on a head seen from above, nose up."""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from math import ceil, sqrt
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from leanbci.features.derivations import Derivation
from leanbci.recordings.channels import standard_name
from leanbci.records import Bools, Floats
from leanbci.report import style

_FEWEST_FOR_A_FIELD = 8  # fewer channels are drawn as dots: a field would be mostly invention
_MOST_NAMED = 16
_PIXELS = 96
_BACKING = {
    "color": "white",
    "alpha": 0.75,
    "pad": 0.4,
    "linewidth": 0,
}  # of a name on a dark field
_RIM = 0.07  # of the head's radius: how far a field reaches beyond the outer electrodes


class Cap(NamedTuple):
    names: tuple[str, ...]
    places: Floats  # (channels, 2), as `Trials.positions`; NaN where it is unknown

    @classmethod
    def named(cls, names: Sequence[str], positions: Floats | None = None) -> Self:
        """Without `positions`, from 10-05 names; "FC3-C3" lies between its two electrodes."""
        places = np.array([_place(name) for name in names]) if positions is None else positions
        return cls(tuple(names), places)

    @classmethod
    def of_electrodes(cls, derivation: Derivation) -> Self:
        return cls.named(derivation.electrodes, derivation.positions)

    @classmethod
    def of_channels(cls, derivation: Derivation) -> Self:
        return cls(derivation.channels, derivation.centres(cls.of_electrodes(derivation).places))


def head_map(
    ax: Axes,
    cap: Cap,
    values: Floats | None = None,
    *,
    limits: tuple[float, float] | None = None,
    cmap: str = style.SEQUENTIAL,
    bold: Collection[str] = (),
    crossed: Collection[str] = (),
    named: Collection[str] = (),
    at: tuple[float, float] | None = None,
) -> None:
    """Draw `cap`, coloured by `values` (channels,); the last three mark channels by name.

    Channels with no known place stand in rows under the head, or in its stead if none has one.
    The head fills `ax`, unless `at` is one of the places of a `head_grid`.
    """
    is_placed = np.isfinite(cap.places.sum(axis=1))
    points = _with_rows_of_unplaced(cap.places, is_placed)
    centre, bottom = np.array(at or (0.0, 0.0)), _bottom(cap)
    points += centre
    if is_placed.any():
        _outline(ax, centre)
    as_dots: Bools = np.ones(len(points), dtype=bool)
    if values is not None:
        low, high = limits or (values.min(), values.max())
        colours: dict[str, Any] = {"cmap": cmap, "vmin": low, "vmax": high}
        if field := _field(cap.places[is_placed].astype(float).tobytes()):
            as_dots = ~is_placed
            image = (field.weights @ values[is_placed]).reshape(_PIXELS, _PIXELS)
            box = tuple(np.repeat(centre, 2) + field.box)
            drawn = ax.imshow(image, origin="lower", extent=box, **colours)
            drawn.set_interpolation("none")  # a PDF then holds these few pixels, and no more
            drawn.set_clip_path(Polygon(field.edge + centre, transform=ax.transData))
        if as_dots.any():
            size = 60 if as_dots.sum() <= _MOST_NAMED else 25
            x, y = points[as_dots].T
            ax.scatter(
                x, y, size, values[as_dots], edgecolors=style.GREY, linewidths=0.4, **colours
            )
    _marks(ax, points, np.isin(cap.names, list(bold)), np.isin(cap.names, list(crossed)))
    for name, (x, y), placed in zip(cap.names, points, is_placed, strict=True):
        if name in named or (not placed and (~is_placed).sum() <= _MOST_NAMED):
            where = {"xytext": (0, -5), "textcoords": "offset points", "ha": "center", "va": "top"}
            ax.annotate(style.short(name, 7), (x, y), fontsize=6.5, bbox=_BACKING, **where)  # type: ignore[arg-type]
    if at is None:
        ax.set(xlim=(-1.12, 1.12), ylim=(bottom, 1.15), aspect="equal")
        ax.set_axis_off()


def head_grid(
    caps: Sequence[Cap], columns: int, inches: float, title_lines: int = 1
) -> tuple[Figure, Axes, list[tuple[float, float]]]:
    """A place for each of `caps`, row by row, `inches` apart or as wide as the page allows.

    They share one axes, which is many times faster to draw than one each.
    """
    columns = min(columns, len(caps))
    rows, pitch = ceil(len(caps) / columns), 2.45
    scale = min(inches, (style.WIDTH - 1.2) / columns) / pitch  # inches in a head's radius
    top, bottom = 1.2 + 0.16 * title_lines / scale, min(map(_bottom, caps))
    size = columns * pitch * scale + 1.2, max(rows * (top - bottom) * scale + 0.15, 1.6)
    figure = Figure(size, layout="constrained")
    ax = figure.add_subplot(aspect="equal")
    ax.set(xlim=(-pitch / 2, (columns - 0.5) * pitch), ylim=(top - rows * (top - bottom), top))
    ax.set_axis_off()
    cells = (divmod(index, columns) for index in range(len(caps)))
    return figure, ax, [(column * pitch, row * (bottom - top)) for row, column in cells]


def title_at(ax: Axes, at: tuple[float, float], text: str, boxed: bool = False) -> None:
    box = {"facecolor": "none", "edgecolor": style.INK, "pad": 1.5} if boxed else None
    ax.text(at[0], at[1] + 1.22, text, ha="center", va="bottom", size=7.5, bbox=box)


def label_at(ax: Axes, at: tuple[float, float], text: str) -> None:
    """To the left of a head."""
    ax.text(at[0] - 1.15, at[1], text, rotation=90, ha="right", va="center", ma="center", size=8)


def _bottom(cap: Cap) -> float:
    is_placed = np.isfinite(cap.places.sum(axis=1))
    lowest = _with_rows_of_unplaced(cap.places, is_placed)[:, 1].min()
    return min(-1.1, lowest - (0.1 if is_placed.all() else 0.4))


class _Field(NamedTuple):
    weights: Floats  # (pixels, channels)
    box: tuple[float, float, float, float]
    edge: Floats  # (corners, 2)


@lru_cache(maxsize=16)
def _field(place_bytes: bytes) -> _Field | None:
    """Interpolation within the electrodes' outline; None if they are few or along one line."""
    places = np.frombuffer(place_bytes).reshape(-1, 2)
    if len(places) < _FEWEST_FOR_A_FIELD or np.linalg.eigvalsh(np.cov(places.T))[0] < 0.005:
        return None
    from scipy.interpolate import RBFInterpolator  # both are slow to import
    from scipy.spatial import ConvexHull

    around = (places[:, None] + _RIM * _circle(16)).reshape(-1, 2)
    (left, back), (right, front) = around.min(axis=0), around.max(axis=0)
    centres = (np.arange(_PIXELS) + 0.5) / _PIXELS
    x, y = np.meshgrid(left + centres * (right - left), back + centres * (front - back))
    # The linear kernel does not overshoot; the smoothing lets two channels share a place.
    spline = RBFInterpolator(places, np.eye(len(places)), kernel="linear", smoothing=1e-6)
    weights = spline(np.column_stack([x.ravel(), y.ravel()]))
    return _Field(weights, (left, right, back, front), around[ConvexHull(around).vertices])


def _with_rows_of_unplaced(places: Floats, is_placed: Bools) -> Floats:
    points, count = places.astype(float), int((~is_placed).sum())
    if count:
        across = ceil(sqrt(count) * (2 if is_placed.any() else 1))
        rows, columns = np.divmod(np.arange(count), across)
        step = 2 / max(across, 3)
        top = -1.25 if is_placed.any() else step * rows.max() / 2
        x = (columns - (min(across, count) - 1) / 2) * step
        points[~is_placed] = np.column_stack([x, top - rows * step])
    return points


def _outline(ax: Axes, centre: Floats) -> None:
    gap, ear = [(np.nan, np.nan)], _circle(17)[:9, ::-1] * (0.08, 0.17) + (0.99, 0)
    nose = [(-0.13, 0.99), (0, 1.13), (0.13, 0.99)]
    line = np.vstack([_circle(73), gap, nose, gap, ear, gap, ear * (-1, 1)])
    ax.plot(*(line + centre).T, color=style.GREY, linewidth=0.7)


def _marks(ax: Axes, points: Floats, is_bold: Bools, is_crossed: Bools) -> None:
    for chosen, marker, size, edge in (
        (~is_bold & ~is_crossed, "o", 1.1 if len(points) > 30 else 1.6, 0),
        (is_bold & ~is_crossed, "o", 4.2, 0.6),
        (is_crossed, "X", 8, 0.5),
    ):
        if chosen.any():
            colour = style.COLOURS[1] if marker == "X" else "black"
            look = {"markersize": size, "markeredgewidth": edge, "markeredgecolor": "white"}
            ax.plot(*points[chosen].T, marker, color=colour, **look)  # type: ignore[arg-type]


def _circle(count: int) -> Floats:
    angles = np.linspace(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _place(label: str) -> Floats:
    parts = [label] if standard_name(label) else label.split("-", 1)
    unknown = np.full(2, np.nan)
    return np.mean([_montage().get(standard_name(part) or "", unknown) for part in parts], axis=0)


@cache
def _montage() -> dict[str, Floats]:
    """The 10-05 system, projected so that distance from the centre is the angle from Cz."""
    from mne.channels import make_standard_montage

    montage, places = make_standard_montage("spherical_1005"), {}
    for name, (x, y, z) in montage.get_positions()["ch_pos"].items():
        radius, bearing = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
        places[name] = radius * np.array([np.cos(bearing), np.sin(bearing)])
    return places
