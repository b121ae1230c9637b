"""Write GEXF and GraphML files with positions, sizes and colours for Gephi."""

from __future__ import annotations

import io
import os
from collections.abc import Hashable, Iterator
from itertools import cycle
from pathlib import Path
from typing import IO, Any, get_args

import networkx as nx
import numpy as np

from .._arrays import Ints
from .._graph import Nodes, to_weighted_arrays
from .._graph.partitions import parse_partition
from .._graph.sides import sides_if_any
from .._layout import sizes
from .._layout.colors import ColorBy, categories, color_values, fractional_node, require_attribute
from .._layout.force import force_layout
from .._layout.palette import CATEGORIES, GREY
from .._layout.two_column import two_column_layout
from .._utils import InputError, WarningCode, format_option, warn
from .._utils.checks import check_choice
from .._utils.docstrings import fill_docstring
from .._utils.random_state import Seed, check_random_state
from .._utils.typing import PictureLayout
from ..structure.modularity import partition_for_plot
from ._writer.atomic_write import atomic_write
from ._writer.gexf import write_gexf
from ._writer.sanitize import sanitize_graph, sanitize_node_attributes, xml_text
from ._writer.styles import has_thicknesses, is_styled, without_styles

# Each node gets a cell, whose width is in units of edge thickness. In two-column layouts, cells
# grow with the edges' total thickness, so that the edges don't merge into a solid block.
_NARROWEST_CELL = 24.0
_WIDEST_CELL = 120.0
_HEIGHT_PER_THICKNESS = 0.7


@fill_docstring
def write_gephi(
    G: nx.Graph,
    path: str | os.PathLike[str],
    *,
    color_by: ColorBy | None = None,
    rescale: bool = False,
    layout: PictureLayout | None = None,
    seed: Seed = 0,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> None:
    """Write a styled copy of `G` as GEXF or GraphML, according to the extension of `path`.

    Nodes are sized by fitness or complexity if they have it, and else by strength, and labelled
    with their `name` if they have one. Attributes are cleaned in the file, and `G` is left alone.
    A graph that was read from such a file is styled afresh, from its true weights.

    Parameters
    ----------
    G : networkx.Graph
        Any graph, bipartite or not.
    path : str or path
        Ends in ".gexf" or ".graphml". If writing fails, an existing file stays as it was.
    color_by : str, dict or list of sets, optional
        Categories to colour by instead of the side: a node attribute, or communities as NetworkX
        returns them. Those are also written as the attribute `community`, or under the name of a
        Series. There are eight colours; smaller categories use them again.
    rescale : bool, default False
        Gephi draws an edge as thick as its `weight`. True writes a thickness from 2 to 12 there,
        which rises with the logarithm, and the true value as `original_weight`.
    layout : {"columns", "force", "modules"}, optional
        The two sides face to face, best at the top, or a layout that shows clusters. By default
        columns for two sides, and force for one.
        "modules" has the columns in bands of one colour each, by the attribute `module` or else by
        those that `modules` finds.
    seed : int or numpy.random.Generator, default 0
        The seed of the force layout and of the search for modules. The same seed gives the same
        picture.
    %(nodes)s
    weight : str or None, default "weight"
        The edge attribute that Gephi gets as its weight, if any.

    Raises
    ------
    InputError
        For another extension, or a `color_by` or `weight` that the graph lacks.

    Warns
    -----
    DataWarning
        If the weights, drawn as they are, would cover the picture.

    See Also
    --------
    plot.network : The same layout in Matplotlib.

    Examples
    --------
    >>> mb.write_gephi(mb.from_matrix([[3e9, 1e6], [0, 2e7]]), "small.graphml", rescale=True)
    >>> nx.read_graphml("small.graphml").edges["top:0", "bottom:0"]
    {'original_weight': 3000000000.0, 'weight': 12.0}
    """
    sides = sides_if_any(G, nodes)
    rng = check_random_state(seed)
    groups = [list(G)] if sides is None else [sides.top, sides.bottom]
    groups = [group for group in groups if group]
    suffix = Path(path).suffix.lower()
    if suffix not in (".gexf", ".graphml"):
        raise InputError(f"The file's name must end in .gexf or .graphml; got {Path(path).name!r}.")
    if layout is None:
        layout = "columns" if len(groups) == 2 else "force"
    check_choice("layout", layout, get_args(PictureLayout))
    if layout != "force" and len(groups) != 2:
        raise InputError(f'layout="{layout}" needs two sides. Pass the top one as nodes=.')
    if color_by is None:
        values = {}
    else:
        values = color_values(G, sides, color_by)
    colours = dict(_assign_colours(groups if color_by is None else _categories(values)))
    if weight not in ("weight", None) and G.size():
        require_attribute(G.edges.values(), "edge", "weight", weight)
    # A graph that was read from one of our files is styled anew, from its true weights.
    if is_styled(G):
        was_rescaled = has_thicknesses(G) and weight in ("weight", "original_weight")
        G = without_styles(G, restore_weights=was_rescaled)
        if was_rescaled:
            rescale = rescale or weight == "weight"
            weight = "weight"

    bands = [np.zeros(len(group), np.intp) for group in groups]
    if layout == "modules":
        bands, by_band = _module_bands(G, groups[0], weight, rng)
        if color_by is None:
            colours = by_band
    copy = sanitize_graph(G, weight, keep_original=rescale)
    ids = dict(zip(G, copy, strict=True))
    if values and parse_partition(G, color_by):
        _write_categories(copy, {ids[node]: value for node, value in values.items()}, color_by)
    id_groups = [[ids[node] for node in group] for group in groups]
    cell = _set_positions(copy, id_groups, bands, layout, rng)
    for node, colour in colours.items():
        copy.nodes[ids[node]].update(zip("rgb", bytes.fromhex(colour[1:]), strict=True))
    weights = sizes.edge_weights(copy)
    if rescale:
        for data, value in zip(copy.edges.values(), sizes.thickness(weights).tolist(), strict=True):
            data["weight"] = value
    elif weights.size and (weights.mean() > cell or weights.max() > 5 * cell):
        warn(
            f"The weights, up to {weights.max():.3g}, will cover the picture: Gephi "
            "draws an edge as thick as its weight.",
            f"Pass {format_option('rescale', True)}, which keeps the true values as "
            "original_weight.",
            WarningCode.THICK_EDGES,
        )
    with atomic_write(Path(path)) as file:
        if suffix == ".gexf":
            write_gexf(copy, file)
        else:
            _write_graphml(copy, file)


def _write_categories(G: nx.Graph, values: dict[str, Any], color_by: ColorBy) -> None:
    """Give the categories a column, by which Gephi can filter. An attribute of that name stays."""
    title = xml_text(getattr(color_by, "name", None) or "community")
    cells = [{title: value} for value in values.values()]
    cleaned = dict(zip(values, sanitize_node_attributes(cells), strict=True))
    # A reserved title, such as "size", has been given another name.
    (name,) = {name for cell in cleaned.values() for name in cell} or {title}
    column = {node: cell[name] for node, cell in cleaned.items() if cell}
    while nx.get_node_attributes(G, name) not in ({}, column):
        name = f"color_{name}"
    nx.set_node_attributes(G, column, name)


def _categories(values: dict[Hashable, Any]) -> list[list[Hashable]]:
    node = fractional_node(values)
    if node is not None:
        raise InputError(
            f"color_by takes categories, but node {node!r} has the value {values[node]:g}. Bin the "
            "values first, or colour by ranking in Gephi."
        )
    return list(categories(values).values())


def _assign_colours(groups: list[list[Hashable]]) -> Iterator[tuple[Hashable, str]]:
    return ((node, colour) for group, colour in zip(groups, cycle(CATEGORIES)) for node in group)


def _module_bands(
    G: nx.Graph, top: list[Hashable], weight: Hashable | None, rng: np.random.Generator
) -> tuple[list[Ints], dict[Hashable, str]]:
    """Return each side's band numbers and the node colours. Singletons share a last, grey band."""
    is_weighted = any(weight in data for data in G.edges.values())
    arrays = to_weighted_arrays(G, top, weight if is_weighted else None)
    module = np.concatenate(partition_for_plot(arrays, None, rng))
    alone = np.bincount(module)[module] == 1
    band = np.unique(np.where(alone, len(module), module), return_inverse=True)[1]
    bright = [colour for colour in CATEGORIES if colour != GREY]
    colours = np.where(alone, GREY, np.take(bright, band, mode="wrap")).tolist()
    nodes = arrays.sides.top + arrays.sides.bottom
    return np.split(band, [len(top)]), dict(zip(nodes, colours, strict=True))


def _set_positions(
    G: nx.Graph, groups: list[list[str]], bands: list[Ints], layout: str, rng: np.random.Generator
) -> float:
    """Write each node's x, y and size, and return the width of a cell."""
    scores = [sizes.scores(G, group) for group in groups]
    cell = _NARROWEST_CELL
    if layout != "force":
        placed = two_column_layout([order for _, order in scores], bands)
        height = max(np.ptp(xy[:, 1]) for xy, _ in placed) + 1
        total_thickness = sizes.thickness(sizes.edge_weights(G)).sum()
        cell = float(np.clip(_HEIGHT_PER_THICKNESS * total_thickness / height, cell, _WIDEST_CELL))
    else:
        position = dict(zip(G, force_layout(G, rng), strict=True))
        placed = [(np.array([position[node] for node in group]), 1.0) for group in groups]
    for group, (score, _), (xy, scale) in zip(groups, scores, placed, strict=True):
        styles = cell * np.column_stack([xy, scale * sizes.radii(score)])
        for node, (x, y, size) in zip(group, styles.tolist(), strict=True):
            G.nodes[node].update(x=x, y=y, size=size)
    return cell


def _write_graphml(G: nx.Graph, file: IO[bytes]) -> None:
    content = io.BytesIO()
    nx.write_graphml(G, content)
    # An XML parser would read a bare carriage return as a line feed.
    file.write(content.getvalue().replace(b"\r", b"&#13;"))
