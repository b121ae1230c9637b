"""Recognise a graph that was read from one of our files for Gephi, and undo its styling."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import networkx as nx

from ..._graph.attributes import MAX_WIDTH, MIN_WIDTH
from ..._layout.palette import CATEGORIES, GREY

# GraphML has a node's style in plain attributes, and GEXF in `viz`.
_STYLES = ("x", "y", "size", "r", "g", "b", "viz")
_OUR_COLOURS = {tuple(bytes.fromhex(colour[1:])) for colour in (*CATEGORIES, GREY)}


def is_styled(G: nx.Graph) -> bool:
    """Whether every node has one of our colours. Other styles are the user's, and are kept."""
    return bool(len(G)) and all(_colour(data) in _OUR_COLOURS for data in G.nodes.values())


def has_thicknesses(G: nx.Graph) -> bool:
    return bool(G.size()) and all(
        "original_weight" in data
        and isinstance(data.get("weight"), Real)
        and MIN_WIDTH <= data["weight"] <= MAX_WIDTH
        for data in G.edges.values()
    )


def without_styles(G: nx.Graph, *, restore_weights: bool) -> nx.Graph:
    plain = G.copy()
    for data in plain.nodes.values():
        for name in _STYLES:
            data.pop(name, None)
    for data in plain.edges.values():
        # The file numbered its edges.
        data.pop("id", None)
        if restore_weights:
            data["weight"] = data.pop("original_weight")
    return plain


def _colour(data: Mapping[Any, Any]) -> tuple[Any, ...] | None:
    if isinstance(data.get("viz"), Mapping):
        style = data["viz"].get("color", {})
    else:
        style = data
    colour = tuple(style.get(channel) for channel in "rgb")
    if all(isinstance(value, int) for value in colour):
        return colour
    return None
