"""Helpers for axes and labels that the figures share."""

from collections.abc import Hashable, Iterable, Sequence
from itertools import compress, islice
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from .._arrays import Floats
from .._graph import Sides
from .._graph.labels import display_names, node_index
from .._graph.sides import graph_attributes

LONGEST_LABEL = 28
# The height of a line of small text, in inches.
LINE = 0.15
_MAX_TICKS = 12
# In a vector file, a layer of more shapes than this is drawn as an image.
MAX_VECTOR_SHAPES = 3_000
# In inches: a letter of small text, a label's gap to its point, and its reach beyond the axes.
LETTER_WIDTH = 0.068
_GAP, _OVERHANG = 0.05, 0.25
_SIDES_OF_A_POINT = {
    (0, 1): ("center", "bottom"),
    (0, -1): ("center", "top"),
    (1, 0): ("left", "center"),
    (-1, 0): ("right", "center"),
}
_TRIES_PER_LABEL = 50
TOOLTIPS: WeakKeyDictionary[Artist, list[str]] = WeakKeyDictionary()
_LETTERS_PER_INCH = 5


def axes_or_new(ax: Axes | None, width: float, height: float, layout: str = "constrained") -> Axes:
    return plt.subplots(figsize=(width, height), layout=layout)[1] if ax is None else ax


def as_text(value: object, longest: int = LONGEST_LABEL) -> str:
    text = str(value)
    if len(text) > longest:
        text = text[: longest - 1] + "…"
    # Two dollar signs would start a formula.
    return text.replace("$", r"\$")


def node_labels(
    G: nx.Graph, sides: Sides | None = None, longest: int = LONGEST_LABEL
) -> dict[Hashable, str]:
    return {node: as_text(name, longest) for node, name in display_names(G, sides).items()}


def noun(G: nx.Graph, side: str, sides: Sides | None = None) -> str:
    """Return the name that the user's table gave to the "top" or "bottom" side."""
    return as_text(graph_attributes(G, sides).get(f"{side}_name", f"{side} node"))


def inches(ax: Axes) -> Floats:
    """Return the width and height of the axes in inches."""
    return np.array(ax.bbox.size) / ax.figure.dpi


def label_length_for(inches_across: float) -> int:
    """Shorten tick labels on small axes, so that they take no more than about a third of them."""
    return int(np.clip(_LETTERS_PER_INCH * inches_across, 4, LONGEST_LABEL))


def rank_axis(ax: Axes, worst: float) -> None:
    """Make the y axis logarithmic, so that equal ratios look equal, with rank 1 at the top."""
    ax.set_yscale("log")
    ax.set_ylim(1.12 * worst + 0.2, 0.88)
    ticks = np.outer(10 ** np.arange(7), [1, 2, 3, 5] if worst < 60 else [1, 2, 5]).ravel()
    ax.yaxis.set_major_locator(FixedLocator(ticks.tolist()))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def time_axis(ax: Axes, times: Sequence[Hashable]) -> Floats:
    """Label the x axis with the periods, and return their positions."""
    are_numbers = node_index(times).inferred_type in ("integer", "floating")
    # The years 99 and 0 are in order, though their numbers are not.
    if are_numbers and pd.Index(times).is_monotonic_increasing:
        x = np.array(times, float)
        ax.xaxis.set_major_locator(
            MaxNLocator(integer=bool((x % 1 == 0).all()), steps=[1, 2, 5, 10])
        )
        ax.ticklabel_format(axis="x", useOffset=False, style="plain")
        return x
    x, step = np.arange(len(times), dtype=float), -(-len(times) // _MAX_TICKS)
    ax.set_xticks(x[::step], map(as_text, times[::step]), rotation=30, ha="right")
    return x


def name_points(
    ax: Axes, points: Floats, texts: Sequence[str], colours: Sequence[str], *, side: int
) -> None:
    """Label points in a column on the left (-1) or right (1), spaced out, with leader lines."""
    if not len(texts):
        return
    heights = (ax.transData + ax.transAxes.inverted()).transform(points)[:, 1]
    order = np.argsort(-heights, kind="stable")[::-1]
    steps = np.arange(len(order)) * min(LINE / inches(ax)[1], 1 / len(order))
    placed = isotonic_regression(heights[order] - steps).x.clip(0, 1 - steps[-1]) + steps
    for i, height in zip(order, placed, strict=True):
        ax.annotate(
            texts[i],
            tuple(points[i]),
            (0.5 + side * (0.5 + 0.2 / inches(ax)[0]), height),
            textcoords="axes fraction",
            ha="left" if side > 0 else "right",
            va="center",
            fontsize="small",
            annotation_clip=False,
            arrowprops={
                "arrowstyle": "-",
                "lw": 0.5,
                "color": colours[i],
                "relpos": (int(side < 0), 0.5),
            },
        )


def label_points(ax: Axes, candidates: Iterable[tuple[Floats, str, str]], n_labels: int) -> None:
    """Write each text, in its colour, on the first side of its point where there is room."""
    low, spans = (
        np.array([ax.get_xlim()[0], ax.get_ylim()[0]]),
        np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1),
    )
    scale = inches(ax) / spans
    scale = scale if ax.get_aspect() == "auto" else np.full(2, scale.min())
    taken: list[Bbox] = []
    for point, text, color in islice(candidates, _TRIES_PER_LABEL * n_labels):
        size = np.array([LETTER_WIDTH * len(text) + 0.05, 1.1 * LINE])
        for direction, (ha, va) in _SIDES_OF_A_POINT.items():
            corner = (
                (point - low) * scale
                + _GAP * np.array(direction)
                + size * np.subtract(direction, 1) / 2
            )
            box = Bbox(np.array([corner, corner + size]))
            is_inside = box.x0 > -_OVERHANG and box.x1 < spans[0] * scale[0] + _OVERHANG
            if is_inside and not box.count_overlaps(taken):
                taken.append(box)
                offset = 72 * _GAP * direction[0], 72 * _GAP * direction[1]
                style = {"ha": ha, "va": va, "color": color, "fontsize": "small"}
                label = ax.annotate(text, tuple(point), offset, textcoords="offset points")
                label.set(**style, path_effects=[withStroke(linewidth=2.5, foreground="white")])
                break
        if len(taken) == n_labels:
            return


def set_tooltips(artist: Artist, texts: Iterable[str]) -> None:
    """Keep a text for each mark of a collection, for a page that can show it on hover."""
    TOOLTIPS[artist] = list(texts)


def add_hover_points(ax: Axes, x: ArrayLike, y: ArrayLike, texts: Iterable[str]) -> None:
    """Cover the markers of a line, which can't have a text each, with invisible ones that can."""
    points = np.column_stack([np.asarray(x, float), np.asarray(y, float)])
    known = np.isfinite(points).all(axis=1)
    dots = ax.scatter(points[known, 0], points[known, 1], s=80, color="white", alpha=0, zorder=5)
    set_tooltips(dots, compress(texts, known))
