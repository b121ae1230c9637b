"""Safe writing to graph views, and to graphs whose nodes or edges share an attribute dict."""

from collections.abc import Collection, Iterator
from typing import Any
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np

from .._utils import InputError

# For each graph, and each attribute that we wrote on it, the views that it was written through.
# A view is known by its nodes and its number of edges.
_WRITERS: WeakKeyDictionary[nx.Graph, dict[tuple[str, str], set[Any]]] = WeakKeyDictionary()
_WHOLE_GRAPH = None


def _with_parents(G: nx.Graph) -> Iterator[nx.Graph]:
    while isinstance(G, nx.Graph):
        yield G
        G = getattr(G, "_graph", None)  # NetworkX offers no public way from a view to its graph


def clear_caches(G: nx.Graph) -> None:
    for graph in _with_parents(G):
        nx.set_edge_attributes(graph, {})


def prepare_to_write(G: nx.Graph, owners: str, dicts: Collection[Any], names: list[str]) -> None:
    """Raise if writing `names` would mix up values. `dicts` belong to G's "edges" or "nodes"."""
    # Reading the addresses from an object array is three times as fast as calling id.
    addresses = np.frombuffer(np.fromiter(dicts, object, len(dicts)).tobytes(), np.uintp)
    addresses = np.sort(addresses, kind="stable")  # quick, since they mostly ascend already
    # Two edges or nodes with one dict would overwrite each other's values.
    if (addresses[1:] == addresses[:-1]).any():
        raise InputError(
            f"Several {owners} of this graph share one attribute dict, so they can't hold "
            "different values. Pass a copy in which each has its own: nx.Graph(G)."
        )
    *views, parent = _with_parents(G)
    writers = _WRITERS.setdefault(parent, {})
    if not views:
        writers.update({(owners, name): {_WHOLE_GRAPH} for name in names})
        return
    view = frozenset(G), G.size()
    hides_nothing = len(G) == len(parent) and G.size() == parent.size()
    names_to_check = [] if hides_nothing else names
    for name in names_to_check:
        earlier = writers.get((owners, name), set())
        # Views with no node or edge in common may share a name, and each may be scored again.
        is_whole = _WHOLE_GRAPH in earlier and any(
            name in x for x in getattr(parent, owners).values()
        )
        if is_whole or (view not in earlier and any(name in data for data in dicts)):
            raise InputError(
                f"This graph is a view, which writes to its parent, where {owners} have a "
                f"{name!r} from another run. Pass G.copy(), or a new prefix."
            )
    for name in names:
        if hides_nothing:
            writers[owners, name] = {_WHOLE_GRAPH}
        else:
            writers.setdefault((owners, name), set()).add(view)
    if names and not hides_nothing:
        # Metadata about a subgraph doesn't describe the parent, so stop sharing the dict.
        G.graph = dict(G.graph)


def empty_like(G: nx.Graph) -> nx.Graph:
    """Return an empty graph of G's class, or of a standard class if G's shares attribute dicts."""
    # A memory-saving subclass hands out the same dict every time, as NetworkX's ThinGraph does.
    if all(new() is not new() for new in (G.edge_attr_dict_factory, G.node_attr_dict_factory)):
        return G.__class__()
    if G.is_multigraph():
        classes = nx.MultiGraph, nx.MultiDiGraph
    else:
        classes = nx.Graph, nx.DiGraph
    return classes[G.is_directed()]()
