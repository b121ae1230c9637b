"""Files that open in Gephi ready to read."""

import io
import os
import reprlib
from collections.abc import Hashable, Iterable, Mapping
from itertools import cycle
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import SubElement

import networkx as nx
import numpy as np
from networkx.readwrite.gexf import GEXFWriter

from .._graph.sides import Nodes, find_sides, require_graph
from .._numerics import Floats
from .._support.checks import listing
from .._support.errors import InputError
from .._support.palette import CATEGORIES
from ._writer.output import replace_file
from ._writer.plain_graph import plain_graph

# The distance between neighbours in the layout, at least.
_PITCH = 20.0


def write_gephi(
    G: nx.Graph,
    path: str | os.PathLike[str],
    *,
    color_by: Hashable | None = None,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> None:
    """Write a styled copy of `G` as GEXF or GraphML, according to the extension of `path`.

    The two sides stand in two columns, and a one-mode graph on a circle, best at the top. Nodes
    are ordered and sized by fitness or complexity if they have it, and else by strength.
    Attributes are cleaned in the file, and `G` is left alone.

    Parameters
    ----------
    G : networkx.Graph
        Any graph, bipartite or not.
    path : str or path
        Ends in ".gexf" or ".graphml". If writing fails, an existing file stays as it was.
    color_by : str, optional
        A node attribute of categories, such as communities, to colour by instead of the side.
        There are eight colours; smaller categories use them again.
    nodes : collection, optional
        The top side. By default the `bipartite` node attribute decides.
    weight : str or None
        The edge attribute that Gephi gets as its weight, if any.

    Raises
    ------
    InputError
        For another extension, or a `color_by` or `weight` that the graph lacks.

    Examples
    --------
    >>> mb.write_gephi(mb.from_matrix([[3, 1], [0, 2]]), "small.graphml")
    >>> sorted(nx.read_graphml("small.graphml").nodes["top:0"])
    ['b', 'bipartite', 'g', 'label', 'r', 'size', 'x', 'y']
    """
    require_graph(G)
    suffix = Path(path).suffix.lower()
    if suffix not in (".gexf", ".graphml"):
        raise InputError(f"The file's name must end in .gexf or .graphml; got {Path(path).name!r}.")
    groups = _groups(G, nodes)
    colours = _colours(G, groups, color_by)
    if weight not in ("weight", None) and G.size():
        _require_attribute(G.edges.values(), "edge", "weight", weight)
    copy = plain_graph(G, weight)
    ids = dict(zip(G, copy, strict=True))
    for name, (x, y, size) in _layout(copy, [[ids[n] for n in group] for group in groups]).items():
        copy.nodes[name].update(x=x, y=y, size=size)
    for node, colour in colours.items():
        copy.nodes[ids[node]].update(zip("rgb", bytes.fromhex(colour[1:]), strict=True))

    content = io.BytesIO()
    if suffix == ".gexf":
        for data in copy.nodes.values():
            data["viz"] = {
                "position": {"x": data.pop("x"), "y": data.pop("y"), "z": 0.0},
                "size": data.pop("size"),
                "color": {channel: data.pop(channel) for channel in "rgb"} | {"a": 1.0},
            }
        writer = GEXFWriter(copy)
        # GEXF has no graph attributes, so the model and the rule go in the file's description.
        record = "; ".join(f"{name}: {value}" for name, value in copy.graph.items())
        SubElement(writer.xml.find("meta"), "description").text = record
        writer.write(content)
    else:
        nx.write_graphml(copy, content)
    # An XML parser would read a bare carriage return as a line feed.
    replace_file(Path(path), content.getvalue().replace(b"\r", b"&#13;"))


def _groups(G: nx.Graph, nodes: Nodes) -> list[list[Hashable]]:
    """The two sides, or all nodes as one group if the graph doesn't have two."""
    try:
        sides = find_sides(G, nodes)
    except InputError:
        if nodes is not None:
            raise
        return [list(G)]
    return [side for side in (sides.top, sides.bottom) if side]


def _colours(
    G: nx.Graph, groups: list[list[Hashable]], color_by: Hashable | None
) -> dict[Hashable, str]:
    if color_by is not None:
        _require_attribute(G.nodes.values(), "node", "color_by", color_by)
        members: dict[str, list[Hashable]] = {}
        for node, value in G.nodes(data=color_by):
            if isinstance(value, float) and value % 1 > 0:
                raise InputError(
                    f"color_by takes categories, but node {node!r} has {color_by!r} = {value:g}. "
                    "Bin the values first, or colour by ranking in Gephi."
                )
            members.setdefault(str(value), []).append(node)
        groups = sorted(members.values(), key=len, reverse=True)
    return {node: colour for group, colour in zip(groups, cycle(CATEGORIES)) for node in group}


def _require_attribute(
    owners: Iterable[Mapping[Any, Any]], noun: str, option: str, name: object
) -> None:
    names = list(dict.fromkeys(key for data in owners for key in data))
    if not isinstance(name, Hashable) or name not in names:
        raise InputError(
            f"{option} must be the name of an attribute; got {reprlib.repr(name)}. Choose among "
            f"the {noun}s' ({listing(names) or 'none'}), or set one with nx.set_{noun}_attributes."
        )


def _layout(G: nx.Graph, groups: list[list[str]]) -> dict[str, list[float]]:
    """Each node's x, y and size."""
    length = _PITCH * max([*map(len, groups), 20])
    layout: dict[str, list[float]] = {}
    for column, group in enumerate(groups):
        score, standing = _scores(G, group)
        place = np.argsort(np.argsort(-standing, kind="stable"))
        pitch = length / max(len(group), 20)
        # Area follows the score, above a size that stays visible.
        size = pitch * (0.15 + 0.6 * np.sqrt(score / (score.max() or 1)))
        if len(groups) == 2:
            x = np.full(len(group), (column - 0.5) * 0.6 * length)
            y = pitch * (len(group) / 2 - place)
        else:
            # Left and right in turn, so that height follows the rank here too.
            angle = np.pi * (place + 0.5) / len(group) * (-1) ** place
            x, y = length / 4 * np.sin(angle), length / 4 * np.cos(angle)
        layout.update(zip(group, np.column_stack([x, y, size]).tolist(), strict=True))
    return layout


def _scores(G: nx.Graph, group: list[str]) -> tuple[Floats, Floats]:
    """What sizes the nodes, and what orders them: a rank still does when fitness underflows."""

    def numbers(name: str) -> Any:
        values = [G.nodes[node].get(name) for node in group]
        return np.array(values, float) if set(map(type, values)) <= {int, float} else None

    for name in ("fitness", "complexity"):
        if (score := numbers(name)) is not None:
            rank = numbers(f"{name}_rank")
            return score.clip(0), score if rank is None else -rank
    strength = np.array([max(total, 0.0) for _, total in G.degree(group, "weight")])
    return strength, strength
