"""Node labels in pandas objects."""

from collections.abc import Container, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from .._numerics import Ints
from .._support.checks import listing
from .._support.errors import InputError


def node_index(nodes: Sequence[Hashable]) -> pd.Index:
    """An index that leaves every label as it is: tuples stay whole, and 1 stays apart from "1"."""
    kinds = set(map(type, nodes))
    if kinds in ({str}, {int}):
        with suppress(UnicodeError):  # Arrow's strings can't hold a lone surrogate
            return pd.Index(nodes)
    return pd.Index(np.fromiter(nodes, object, len(nodes)), dtype=object, tupleize_cols=False)


def positions(index: pd.Index, nodes: Sequence[Hashable] | pd.Index) -> Ints:
    """Where each node is in `index`, or -1."""
    return index.get_indexer(nodes if isinstance(nodes, pd.Index) else node_index(nodes))


def label_of(G: nx.Graph, node: Hashable) -> Any:
    """What the user's table calls the node."""
    data = G.nodes[node]
    # In a file for Gephi, a name takes the label's place.
    return data.get("original_label", data.get("label", node))


def shown_name(G: nx.Graph, node: Hashable) -> str:
    return str(G.nodes[node].get("name", label_of(G, node)))


def given_labels(G: nx.Graph, nodes: Sequence[Hashable], side: str) -> list[Any]:
    """With the type that they had, where `label` had to be text to suit the other side."""
    labels = [label_of(G, node) for node in nodes]
    if G.graph.get(f"{side}_labels") == "int":
        return [int(x) if isinstance(x, str) and x.lstrip("-").isdecimal() else x for x in labels]
    return labels


def name_columns(G: nx.Graph, **ends: tuple[Sequence[Hashable], Ints]) -> dict[str, Any]:
    """A column such as `top_name`, for each end whose nodes have names."""
    columns = {}
    for end, (nodes, positions) in ends.items():
        names = [G.nodes[node].get("name") for node in nodes]
        if any(name is not None for name in names):
            columns[f"{end}_name"] = node_index(names)[positions]
    return columns


def as_mapping(name: str, given: Any) -> Mapping[Any, Any]:
    if isinstance(given, Mapping):
        return given
    if not isinstance(given, pd.Series):
        raise InputError(f"{name} must be a Series or a dict by label; got {type(given).__name__}.")
    pairs = list(zip(given.index.tolist(), given.tolist(), strict=True))
    mapping = dict(pairs)
    if torn := [k for k, v in pairs if mapping[k] is not v and str(mapping[k]) != str(v)]:
        raise InputError(f"{name} has different values for {listing(torn, 3)}. Keep one for each.")
    return mapping


def look_up(G: nx.Graph, nodes: Sequence[Hashable], side: str, known: Container[Any]) -> list[Any]:
    """For each node, its id or label as `known` has it, maybe from a graph with qualified ids."""
    keys = ((node, label_of(G, node), f"{side}:{label_of(G, node)}") for node in nodes)
    return [next((key for key in forms if key in known), forms[0]) for forms in keys]
