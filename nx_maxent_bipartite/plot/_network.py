"""A product space or a projection, as nodes and lines."""

from collections.abc import Hashable, Iterable
from itertools import chain, zip_longest

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from .._graph import Nodes
from .._graph.labels import chosen_positions, labels_by_node
from .._graph.sides import sides_if_any
from .._layout import sizes
from .._layout.categories import categories, fractional_node, require_attribute
from .._layout.force import force_layout
from .._numerics import Floats, Mask
from .._support import InputError, checks
from .._support.palette import BLUE, CATEGORIES, GREY, VERMILION
from .._support.seeds import Seed, generator
from ._style import LINE, as_text, axes_or_new, inches, node_labels, noun

_UNLIT = "#B8B8B8"
# The mean width of a letter of small text, in inches.
_LETTER = 0.068


def network(
    G: nx.Graph,
    *,
    color_by: Hashable | None = None,
    highlight: Iterable[Hashable] | None = None,
    n_labels: int = 20,
    seed: Seed = 0,
    ax: Axes | None = None,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> Axes:
    """Draw a product space, a projection or any graph, on the force layout of `write_gephi`.

    A node's size follows its degree. The best-connected nodes of each colour are named, as far as
    their names don't collide.

    Parameters
    ----------
    G : networkx.Graph
    color_by : str, optional
        A node attribute: categories such as communities, of which the seven largest get a colour
        and the rest grey; or a quantity, such as "pci".
    highlight : collection, optional
        Nodes to light, by id or label; the rest are grey. ``V["kor"]`` gives a country's products.
    n_labels : int
        The most nodes to name.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same layout.
    ax : matplotlib.axes.Axes, optional
    nodes, weight
        As in `write_gephi`: the top side, if there are two, and the attribute that draws an edge.

    Returns
    -------
    matplotlib.axes.Axes
    """
    sides, rng = sides_if_any(G, nodes), generator(seed)
    if weight not in ("weight", None) and G.size():
        require_attribute(G.edges.values(), "edge", "weight", weight)
    n_labels, drawn = checks.count("n_labels", n_labels, low=0), list(G)
    if not drawn:
        raise InputError("The graph has no nodes, so there is nothing to draw.")
    number = {node: i for i, node in enumerate(drawn)}
    lit = np.full(len(drawn), highlight is None)
    if highlight is not None:
        labels = labels_by_node(G, sides)
        lit[chosen_positions("highlight", highlight, drawn, [labels[n] for n in G], "node")] = True
    is_quantity = color_by is not None and fractional_node(G, color_by) is not None
    if color_by is not None:
        groups = {"": drawn} if is_quantity else categories(G, color_by)
    elif sides and sides.top and sides.bottom:
        groups = {noun(G, "top"): sides.top, noun(G, "bottom"): sides.bottom}
    else:
        groups = {"": drawn}

    at, degrees = force_layout(G, rng, weight), np.array([degree for _, degree in G.degree])
    across, down = np.ptp(at, axis=0) + 2
    ax = axes_or_new(ax, 11, float(np.clip(10 * down / across, 4, 11)), "compressed")
    ax.set(
        xlim=(at[:, 0].min() - 1, at[:, 0].max() + 1), ylim=(at[:, 1].min() - 1, at[:, 1].max() + 1)
    )
    ax.set_aspect("equal")
    ax.set_axis_off()
    ends = np.array([(number[u], number[v]) for u, v in G.edges()], np.intp).reshape(-1, 2)
    widths = sizes.thickness(sizes.edge_weights(G, weight)) / 8
    opacity = np.clip(20 / (1 + len(ends)) ** 0.5, 0.1, 0.7)
    ax.add_collection(
        LineCollection(list(at[ends]), colors=GREY, lw=widths, alpha=opacity, zorder=1)
    )

    diameters = 2 * sizes.radii(degrees.astype(float))
    if highlight is not None:
        diameters[lit] = np.maximum(diameters[lit], 0.9)
    _dots(ax, at, diameters, ~lit).set_facecolor(_UNLIT)
    members = [
        np.isin(np.arange(len(drawn)), [number[n] for n in g]) & lit for g in groups.values()
    ]
    if is_quantity:
        values = pd.to_numeric(
            pd.Series([x for _, x in G.nodes(data=color_by)]), "coerce"
        ).to_numpy()
        _dots(ax, at, diameters, lit & np.isnan(values)).set_facecolor(_UNLIT)
        dots = _dots(ax, at, diameters, lit & ~np.isnan(values))
        dots.set(array=values[lit & ~np.isnan(values)], clim=np.nanpercentile(values, [2, 98]))
        ax.figure.colorbar(dots, ax=ax, label=as_text(color_by), shrink=0.5, extend="both")
    elif len(groups) == 1:
        _dots(ax, at, diameters, lit).set_facecolor(BLUE if highlight is None else VERMILION)
    else:
        _colour_groups(ax, at, diameters, dict(zip(groups, members, strict=True)), color_by)

    by_degree = [
        np.flatnonzero(m)[np.argsort(-degrees[m], kind="stable")]
        for m in members[: len(CATEGORIES) - 1]
    ]
    leaders = (i for i in chain.from_iterable(zip_longest(*by_degree)) if i is not None)
    names = node_labels(G, sides)
    _name(ax, ((at[i], names[drawn[i]]) for i in leaders if degrees[i] or not G.size()), n_labels)
    return ax


def _dots(ax: Axes, at: Floats, diameters: Floats, shown: Mask) -> EllipseCollection:
    """In the units of the layout, so that they never overlap, at any size of figure."""
    size = diameters[shown]
    dots = EllipseCollection(
        size, size, 0, units="xy", offsets=at[shown], offset_transform=ax.transData, zorder=2
    )
    ax.add_collection(dots, autolim=False)
    return dots


def _colour_groups(
    ax: Axes, at: Floats, diameters: Floats, groups: dict[str, Mask], title: Hashable | None
) -> None:
    named = [name for name in groups if name != "None"][: len(CATEGORIES) - 1]
    shown = {as_text(name): (groups[name], CATEGORIES[i]) for i, name in enumerate(named)}
    if rest := [members for name, members in groups.items() if name not in named]:
        shown["(others)"] = np.logical_or.reduce(rest), GREY
    for members, colour in shown.values():
        _dots(ax, at, diameters, members).set_facecolor(colour)
    ax.legend(
        [Line2D([], [], marker="o", ls="", color=colour) for _, colour in shown.values()],
        shown,
        title=None if title is None else as_text(title),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
    )


def _name(ax: Axes, candidates: Iterable[tuple[Floats, str]], most: int) -> None:
    scale = min(inches(ax) / np.abs([np.diff(ax.get_xlim())[0], np.diff(ax.get_ylim())[0]]))
    taken: list[Bbox] = []
    for point, text in candidates:
        if len(taken) >= most:
            break
        (x, y), width = point * scale, _LETTER * len(text) + 0.1
        box = Bbox.from_bounds(x - width / 2, y, width, 1.3 * LINE)
        if not box.count_overlaps(taken):
            taken.append(box)
            ax.annotate(
                text,
                tuple(point),
                (0, 4),
                textcoords="offset points",
                ha="center",
                fontsize="small",
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )
