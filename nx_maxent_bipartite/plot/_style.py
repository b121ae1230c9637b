"""Helpers for axes and labels that the figures share."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import compress, islice, takewhile
from weakref import WeakKeyDictionary

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, StrMethodFormatter
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from .._arrays import Floats, Ints, Mask
from .._graph import BipartiteArrays, Sides
from .._graph.labels import display_names, node_index
from .._graph.sides import graph_attributes
from .._utils.formatting import format_number, isolated

LONGEST_LABEL = 28
# The height of a line of small text, in inches.
LINE = 0.15
_MAX_TICKS = 12
# In a vector file, a layer of more shapes than this is drawn as an image.
MAX_VECTOR_SHAPES = 3_000
# In inches: a letter of small text, a label's gap to its point, and its reach beyond the axes.
LETTER_WIDTH = 0.068
_GAP = 0.06
_OVERHANG = 0.1
_DOT_RADIUS = 0.045
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# The places that a label tries, nearest first. The further ones get a line to their point.
_OFFSETS = np.vstack([distance * _DIRECTIONS for distance in (_GAP, 0.22, 0.4, 0.6)])
_SHORTEST_TO_SPLIT = 9
_TRIES_PER_LABEL = 50
TOOLTIPS: WeakKeyDictionary[Artist, list[str]] = WeakKeyDictionary()
_LETTERS_PER_INCH = 5


def axes_or_new(ax: Axes | None, width: float, height: float, layout: str = "constrained") -> Axes:
    if ax is None:
        return plt.subplots(figsize=(width, height), layout=layout)[1]
    return ax


def width_in_letters(text: str) -> int:
    """Count the letters. Those of Chinese, Japanese and Korean are wide, and count twice."""
    n_wide = sum(unicodedata.east_asian_width(letter) in {"W", "F"} for letter in text)
    return len(text) + n_wide


def as_text(value: object, longest: int = LONGEST_LABEL) -> str:
    text = str(value)
    if width_in_letters(text) > longest:
        text = text[: longest - 1]
        while text and width_in_letters(text) > longest - 1:
            text = text[:-1]
        text += "…"
    # Two dollar signs would start a formula.
    return text.replace("$", r"\$")


def distinct_labels(names: Sequence[str], longest: int = LONGEST_LABEL) -> list[str]:
    """Shorten the names. Those that would then read the same show where they differ instead."""
    alike = defaultdict(set)
    for name in names:
        alike[as_text(name, longest)].add(name)
    labels = []
    for name in names:
        label = as_text(name, longest)
        if len(alike[label]) > 1 and longest >= _SHORTEST_TO_SPLIT:
            by_position = zip(*alike[label], strict=False)
            n_shared = sum(1 for _ in takewhile(lambda x: len(set(x)) == 1, by_position))
            n_first = longest // 3
            # Keep a few shared letters, so that "sp12" doesn't become "2".
            rest = name[max(n_shared - 2, n_first) :]
            label = as_text(f"{name[:n_first]}…{rest}", longest)
        labels.append(label)
    return labels


def node_labels(
    G: nx.Graph, sides: Sides | None = None, longest: int = LONGEST_LABEL
) -> dict[Hashable, str]:
    names = display_names(G, sides)
    return dict(zip(names, distinct_labels(list(names.values()), longest), strict=True))


def noun(G: nx.Graph, side: str, sides: Sides | None = None) -> str:
    """Return the name that the user's table gave to the "top" or "bottom" side."""
    return as_text(graph_attributes(G, sides).get(f"{side}_name", f"{side} node"))


def inches(ax: Axes) -> Floats:
    """Return the width and height of the axes in inches."""
    return np.array(ax.bbox.size) / ax.figure.dpi


def label_length_for(inches_across: float) -> int:
    """Shorten tick labels on small axes, so that they take no more than about a third of them."""
    return int(np.clip(_LETTERS_PER_INCH * inches_across, 4, LONGEST_LABEL))


def longest_point_label(ax: Axes) -> int:
    """Return the most letters for a label inside the axes, which leaves room beside it."""
    return int(np.clip(0.45 * inches(ax)[0] / LETTER_WIDTH, 10, LONGEST_LABEL))


def legend_above(ax: Axes, n_columns: int, handles: Sequence[Artist] | None = None) -> None:
    """End the legend at the right edge, so that on narrow axes it reaches over the names."""
    ax.legend(
        handles=handles,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=n_columns,
        frameon=False,
        fontsize="small",
        columnspacing=0.8,
        handletextpad=0.2,
        borderaxespad=0,
    )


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
            MaxNLocator("auto", integer=bool((x % 1 == 0).all()), steps=[1, 2, 5, 10])
        )
        ax.ticklabel_format(axis="x", useOffset=False, style="plain")
        return x
    x = np.arange(len(times), dtype=float)
    n_ticks = min(_MAX_TICKS, max(int(2 * inches(ax)[0]), 2))
    step = (len(times) + n_ticks - 1) // n_ticks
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
    # Less one line for each label below, the heights only need to rise. Isotonic regression finds
    # the nearest heights that do.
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
    """Write each text, in its colour, as near to its point as there is room.

    No label covers another, a point that has one, or one of the first `n_labels` points.
    """
    low = np.array([ax.get_xlim()[0], ax.get_ylim()[0]])
    spans = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    scale = inches(ax) / spans
    if ax.get_aspect() != "auto":
        scale = np.full(2, scale.min())
    tried = list(islice(candidates, _TRIES_PER_LABEL * n_labels))
    # Boxes are rows of left, bottom, right and top, in inches from the corner of the axes.
    centres = [(point - low) * scale for point, _, _ in tried]
    dots = [np.append(centre - _DOT_RADIUS, centre + _DOT_RADIUS) for centre in centres]
    labels: list[Floats] = []
    points = dots[:n_labels]
    for (point, text, color), centre, dot in zip(tried, centres, dots, strict=True):
        if len(labels) == n_labels:
            return
        if _overlaps(dot[None], labels)[0]:
            continue
        size = np.array([LETTER_WIDTH * width_in_letters(text) + 0.05, 1.1 * LINE])
        # Each offset gives one box, on the side of the point that the offset faces.
        corners = centre + _OFFSETS + size * (np.sign(_OFFSETS) - 1) / 2
        boxes = np.hstack([corners, corners + size])
        is_inside = (boxes[:, :2] > -_OVERHANG).all(axis=1)
        is_inside &= (boxes[:, 2:] < spans * scale + _OVERHANG).all(axis=1)
        is_free = is_inside & ~_overlaps(boxes, [*labels, *points])
        if is_free.any():
            labels.append(boxes[is_free.argmax()])
            points.append(dot)
            _write_label(ax, point, text, color, _OFFSETS[is_free.argmax()])


def _overlaps(boxes: Floats, others: list[Floats]) -> Mask:
    """Return whether each box overlaps any of the others."""
    taken = np.reshape(others, (1, -1, 4))
    starts_before_end = boxes[:, None, :2] < taken[..., 2:]
    ends_after_start = boxes[:, None, 2:] > taken[..., :2]
    overlap = np.all(starts_before_end & ends_after_start, axis=2)
    return np.asarray(np.any(overlap, axis=1))


def _write_label(ax: Axes, point: Floats, text: str, color: str, offset: Floats) -> None:
    across, up = np.sign(offset).astype(int)
    leader = None
    if np.hypot(*offset) > 2 * _GAP:
        leader = {"arrowstyle": "-", "lw": 0.5, "color": color, "shrinkA": 0, "shrinkB": 2}
        leader["relpos"] = (1 - across) / 2, (1 - up) / 2
        # Clipping the line by the label's box would only cost time.
        leader["patchA"] = None
    ax.annotate(
        text,
        tuple(point),
        tuple(72 * offset),
        textcoords="offset points",
        # An index of -1, for left or down, picks the last entry.
        ha=("center", "left", "right")[across],
        va=("center", "bottom", "top")[up],
        color=color,
        fontsize="small",
        arrowprops=leader,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
    )


def set_tooltips(artist: Artist, texts: Iterable[str]) -> None:
    """Keep a text for each mark of a collection, for a page that can show it on hover."""
    TOOLTIPS[artist] = list(texts)


def describe_links(arrays: BipartiteArrays, positions: Ints) -> Iterator[str]:
    """Yield the tooltips of some of `arrays.links`."""
    names = display_names(arrays.G, arrays.sides)
    for row, column, weight in zip(*arrays.links.take(positions), strict=True):
        ends = names[arrays.sides.top[row]], names[arrays.sides.bottom[column]]
        yield f"{' and '.join(map(isolated, ends))}: {format_number(weight)}"


def add_hover_points(ax: Axes, x: ArrayLike, y: ArrayLike, texts: Iterable[str]) -> None:
    """Cover the markers of a line, which can't have a text each, with invisible ones that can."""
    points = np.column_stack([np.asarray(x, float), np.asarray(y, float)])
    known = np.isfinite(points).all(axis=1)
    dots = ax.scatter(points[known, 0], points[known, 1], s=80, color="white", alpha=0, zorder=5)
    set_tooltips(dots, compress(texts, known))
