"""Pictures of the plume: the wind, the gas, the sensors, and what they reveal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, PercentFormatter
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from submodnotes.figures._style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE,
    SERIES,
    card,
    fixed_card,
    styled,
)

if TYPE_CHECKING:
    from submodnotes.examples.plume import Plume

_GAS = "magma"
_UNCERTAINTY = "YlGnBu"
_PEAK = 0.5  # the concentration in the middle of a cloud
_CONTOURS = 10  # lines of the wind
_BANDS = 24  # shades of a map: enough to look smooth, and few enough for a frame's palette
# Arrows go where the wind is strong, and clear of the buildings.
_ARROWS = [(0.03, 0.5), (0.97, 0.5), (0.5, 0.93), (0.5, 0.07), (0.3, 0.51), (0.72, 0.48)]


@styled
def plume_drift(plume: "Plume", m: ArrayLike, time: float, sites: Sequence[str]) -> Figure:
    """Map the wind and what the cloud m has become, beside the noise-free readings at ``sites``."""
    figure = fixed_card(3.5)
    left = figure.add_axes((0.015, 0.04, 0.46, 0.865))
    right = figure.add_axes((0.665, 0.15, 0.32, 0.755))
    scale = _shade(left, plume, plume.drift(m, time), _GAS, PowerNorm(0.5, 0, _PEAK))
    _wind(left, plume)
    _district(left, plume, f"the gas at time {time:.1f}")
    bar = figure.colorbar(scale, cax=left.inset_axes((1.03, 0, 0.04, 1)), ticks=[0, 0.02, 0.1, 0.5])
    bar.ax.yaxis.set_major_formatter("{x:g}")
    readings = np.reshape(plume.forward @ np.asarray(m), (len(plume.sites), -1))
    series = dict(zip(plume.sites, readings, strict=True))
    for site, (colour, marker) in zip(sites, SERIES, strict=False):
        left.plot(*plume.sites[site], marker, color=colour, mec="white", mew=1.3, ms=9)
        right.plot(plume.times, series[site], color=colour, marker=marker, lw=1.3, label=site)
    right.axvline(time, color=GREY, ls="--", lw=1.3)
    right.set(xlabel="time", title="what the sensors read", xlim=(-0.1, plume.times[-1] + 0.1))
    right.legend(loc="upper right", handlelength=1.2)
    return figure


@styled
def plume_footprints(plume: "Plume", site: str, rows: Mapping[str, ArrayLike]) -> Figure:
    """Map each named row of F, per unit of area and on a scale of its own, with its ``site``."""
    figure = card(2.55)
    panels = figure.subplots(1, len(rows), squeeze=False)[0]
    for axes, (title, row) in zip(panels, rows.items(), strict=True):
        density = np.asarray(row) / plume.areas
        _shade(axes, plume, density, _GAS, Normalize(0, density.max()))
        _wind(axes, plume)
        _district(axes, plume, title, names=False)
        _sensors(axes, plume, [site], numbered=False)
    return figure


@styled
def plume_designs(
    plume: "Plume",
    designs: Mapping[str, Sequence[str]],
    worth: Mapping[str, float] | None = None,
) -> Figure:
    """Map each named design on the wind, with its sensors numbered in order.

    ``worth`` gives a number of nats for each site, which sets the colour of its square.
    """
    figure = card(3.35 if worth else 3.55)
    panels = figure.subplots(1, len(designs), squeeze=False)[0]
    places = np.array(list(plume.sites.values()))
    x, columns = np.unique(places[:, 0], return_inverse=True)
    y, rows = np.unique(places[:, 1], return_inverse=True)
    board = np.full((len(y), len(x)), np.nan)  # the squares indoors stay blank
    if worth:
        board[rows, columns] = [worth[site] for site in plume.sites]
    blues = ListedColormap(colormaps["Blues"](np.linspace(0.08, 0.8, _BANDS)))
    for axes, (title, design) in zip(panels, designs.items(), strict=True):
        if worth:
            squares = axes.pcolormesh(x, y, board, cmap=blues)
        _wind(axes, plume, INK if worth else BLUE)
        _district(axes, plume, title)
        _sensors(axes, plume, design, face=ORANGE)
        axes.set_xticks(x, list(dict.fromkeys(site[0] for site in plume.sites)))
        axes.set_yticks(y, [str(i + 1) for i in range(len(y))])
        axes.tick_params(length=0, labelsize=8.5, labelleft=axes is panels[0])
    if worth:
        figure.colorbar(squares, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label="nats, alone")
    return figure


@styled
def plume_estimate(
    plume: "Plume",
    sites: Sequence[str],
    truth: ArrayLike,
    mean: ArrayLike,
    variance: ArrayLike,
) -> Figure:
    """Map the gas in mid-drift, the estimate of its release from ``sites``, and the uncertainty.

    A dashed line on the estimate shows where the ``truth`` has half its greatest value.
    """
    figure = fixed_card(3.05)
    panels = [figure.add_axes((0.015 + 0.33 * i, 0.21, 0.31, 0.68)) for i in range(3)]
    first, second, third = panels
    gas = _shade(first, plume, plume.drift(truth, 2), _GAS, PowerNorm(0.5, 0, _PEAK))
    _wind(first, plume)
    estimate = _shade(second, plume, mean, _GAS, Normalize(0, _PEAK))
    half = [np.max(truth) / 2]
    second.tricontour(_mesh(plume), truth, half, colors="white", linewidths=1.2, linestyles="--")
    deviation = _shade(third, plume, np.sqrt(variance), _UNCERTAINTY, LogNorm(0.012, 0.1))
    count = "1 sensor" if len(sites) == 1 else f"{len(sites)} sensors"
    for axes, title, scale, label, ticks in [
        (first, "the gas at time 2", gas, "concentration", [0, 0.1, _PEAK]),
        (second, f"its source, by {count}", estimate, "posterior mean", [0, 0.25, _PEAK]),
        (third, "the uncertainty", deviation, "standard deviation", [0.02, 0.05, 0.1]),
    ]:
        _district(axes, plume, title, names=False)
        _sensors(axes, plume, sites, numbered=False)
        below = axes.inset_axes((0.06, -0.09, 0.88, 0.05))
        figure.colorbar(scale, below, location="bottom", label=label, ticks=ticks, format="{x:g}")
        below.minorticks_off()
    return figure


@styled
def design_scores(named: Mapping[str, Sequence[float]], random: ArrayLike) -> Figure:
    """Plot designs by their rows of (information, share of the variance left, relative error)."""
    figure = card(3.7)
    cloud = np.asarray(random)
    panels = figure.subplots(1, 2, sharex=True)
    for column, axes, label in zip([1, 2], panels, ["variance left", "mean error"], strict=True):
        axes.plot(cloud[:, 0], cloud[:, column], ".", color="#B0B0B0", mew=0, ms=7, label="random")
        for (name, row), (colour, marker) in zip(named.items(), SERIES, strict=False):
            axes.plot(row[0], row[column], marker, color=colour, mec=INK, ms=8, label=name)
        axes.set(xlabel="information (nats)", ylabel=label)
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    figure.legend(handles=panels[0].lines[:], loc="outside upper center", ncols=3)
    return figure


@styled
def spectra(eigenvalues: Mapping[str, ArrayLike]) -> Figure:
    """Plot each named list of falling eigenvalues on a logarithmic scale, with a line at 1."""
    figure = card(3.2)
    axes = figure.subplots()
    for (name, values), (colour, marker) in zip(eigenvalues.items(), SERIES, strict=False):
        y = np.asarray(values)
        every = (3 * len(axes.lines), 12)  # staggered, since the curves lie on each other
        axes.semilogy(
            1 + np.arange(len(y)), y, c=colour, marker=marker, markevery=every, label=name
        )
    axes.axhline(1, color=GREY, ls="--", lw=1.3, label="signal equals noise")
    axes.set(xlabel="direction", ylabel="eigenvalue")
    axes.legend()
    return figure


def _mesh(plume: "Plume") -> Triangulation:
    return Triangulation(plume.nodes[:, 0], plume.nodes[:, 1], plume.triangles)


def _shade(
    axes: Axes, plume: "Plume", field: ArrayLike, colours: str, scale: Normalize
) -> ScalarMappable:
    """Colour the map by a value at each node; values beyond the scale get the colour of its end."""
    levels = np.asarray(scale.inverse(np.linspace(0, 1, _BANDS + 1)))
    # Just inside the ends, since a value on the outermost level may be left blank.
    low, high = np.asarray(scale.inverse(np.array([1e-6, 1 - 1e-6])))
    values = np.clip(field, low, high)
    axes.tricontourf(_mesh(plume), values, levels, cmap=colours, norm=scale)
    return ScalarMappable(scale, colormaps[colours].resampled(_BANDS))


def _wind(axes: Axes, plume: "Plume", colour: str = "white") -> None:
    """Draw the lines along which the wind blows, and a few arrows for its direction."""
    mesh = _mesh(plume)
    levels = np.linspace(plume.stream.min(), plume.stream.max(), _CONTOURS + 2)[1:-1]
    axes.tricontour(
        mesh, plume.stream, levels, colors=colour, linewidths=0.5, linestyles="-", alpha=0.45
    )
    # Find the stream function's gradient on the triangle nearest each arrow. The wind is at right
    # angles to it.
    centres = plume.nodes[plume.triangles].mean(axis=1)
    distances = np.linalg.norm(centres[:, None] - _ARROWS, axis=2)
    corners = plume.triangles[distances.argmin(axis=0)]
    sides = plume.nodes[corners[:, 1:]] - plume.nodes[corners[:, :1]]
    rises = plume.stream[corners[:, 1:]] - plume.stream[corners[:, :1]]
    east, north = np.linalg.solve(sides, rises[..., None])[..., 0].T
    u, v = np.array([north, -east]) / np.hypot(east, north)
    axes.quiver(*np.transpose(_ARROWS), u, v, color=colour, pivot="mid", scale=14, width=0.007)


def _district(axes: Axes, plume: "Plume", title: str, names: bool = True) -> None:
    """Draw the buildings and the frame of the map."""
    for name, (west, east, south, north) in plume.buildings.items():
        walls = Rectangle(
            (west, south), east - west, north - south, fc=PALE, ec=GREY, lw=0.6, zorder=3
        )
        axes.add_patch(walls)
        if names:
            is_narrow = east - west < north - south - 0.01  # which a square is not, once rounded
            turn = 90 if is_narrow else 0
            x, y = walls.get_center()
            axes.text(x, y, name, ha="center", va="center", size=9, rotation=turn)
    axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal", title=title)
    axes.spines[:].set(visible=True, color=GREY)


def _sensors(
    axes: Axes, plume: "Plume", sites: Sequence[str], face: str = "white", numbered: bool = True
) -> None:
    """Mark these sites, and if ``numbered`` write their order in the marks."""
    places = np.reshape([plume.sites[site] for site in sites], (-1, 2))
    axes.plot(*places.T, "o", mfc=face, mec=INK, ms=12.5 if numbered else 6, zorder=4)
    if numbered:
        for number, (x, y) in enumerate(places, 1):
            axes.text(x, y, str(number), ha="center", va="center_baseline", size=8.5, zorder=5)
