"""Copy a graph with only ids and attributes that every XML reader accepts."""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from ..._graph.views import empty_like
from ..._utils.formatting import to_builtin

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Names that Gephi or NetworkX's writers give a meaning of their own.
_TIME_NAMES = {"id", "start", "end", "slices", "spells", "timeset", "viz"}
_NODE_NAMES = _TIME_NAMES | {"label", "pid", "parents", "color", "size", *"xyzrgb"}
_EDGE_NAMES = _TIME_NAMES | {"weight", "type", "key", "networkx_key", "color", *"rgb"}
_GRAPH_NAMES = {"id", "mode", "start", "end", "node_default", "edge_default"}
_FLOAT32 = float(np.finfo(np.float32).tiny), float(np.finfo(np.float32).max) / 2

Attributes = dict[str, Any]


def sanitize_graph(G: nx.Graph, weight_name: Hashable | None, *, keep_original: bool) -> nx.Graph:
    """Copy `G` in node order. Each node gets a text `label`, which is its `name` if it has one."""
    copy = empty_like(G)
    # NetworkX's readers leave empty dicts of defaults behind.
    metadata = {name: value for name, value in G.graph.items() if type(value) is not dict or value}
    copy.graph.update(_unify_types([metadata], _GRAPH_NAMES)[0])

    ids = _unique_names(G)
    cleaned = sanitize_node_attributes([_without(data, "label") for data in G.nodes.values()])
    for (node, label), data in zip(G.nodes(data="label"), cleaned, strict=True):
        data["label"] = xml_text(node if _scalar(label) is None else label)
        if "name" in data:
            data.setdefault("original_label", data["label"])
            data["label"] = str(data["name"])
    copy.add_nodes_from(zip(ids.values(), cleaned, strict=True))

    # Gephi deletes edges of weight 0, and this package treats them as absent too.
    edges = [edge for edge in G.edges(data=True) if _scalar(edge[2].get(weight_name)) != 0]
    weights = [_scalar(data.get(weight_name)) for *_, data in edges]
    usable = list(map(_as_float32, weights))
    # The original weight is kept beside the written one, unless the two are the same.
    if weight_name == "weight" and weights == usable and not keep_original:
        hidden = "weight"
    else:
        hidden = None
    cleaned = _unify_types([_without(data, hidden) for *_, data in edges], _EDGE_NAMES)
    for data, weight in zip(cleaned, usable, strict=True):
        if weight is not None:
            data["weight"] = weight
    # A multigraph's keys become the file's edge ids, which must all differ.
    copy.add_edges_from(
        (ids[u], ids[v], key, data) if G.is_multigraph() else (ids[u], ids[v], data)
        for key, ((u, v, _), data) in enumerate(zip(edges, cleaned, strict=True))
    )
    return copy


def sanitize_node_attributes(dicts: Sequence[Mapping[Any, Any]]) -> list[Attributes]:
    return _unify_types(dicts, _NODE_NAMES)


def _without(data: Mapping[Any, Any], name: str | None) -> dict[Any, Any]:
    return {key: value for key, value in data.items() if key != name}


def _as_float32(weight: Any) -> float | None:
    """Clip a weight's magnitude to the range of 32-bit floats, in which Gephi stores it."""
    if weight is None or isinstance(weight, str):
        return None
    return math.copysign(min(max(abs(weight), _FLOAT32[0]), _FLOAT32[1]), weight)


def _unify_types(dicts: Sequence[Mapping[Any, Any]], reserved: Collection[str]) -> list[Attributes]:
    """Cast each attribute to one built-in type, and drop missing and infinite values."""
    rows = [{k: s for k, v in data.items() if (s := _scalar(v)) is not None} for data in dicts]
    kinds: defaultdict[Hashable, set[type]] = defaultdict(set)
    for row in rows:
        for key, value in row.items():
            kinds[key].add(type(value))
    names = _unique_names(kinds, reserved)
    # Text can hold any value, and a float any integer.
    widest = {key: next(t for t in (str, float, int) if t in found) for key, found in kinds.items()}
    return [{names[key]: widest[key](value) for key, value in row.items()} for row in rows]


def _scalar(value: Any) -> str | int | float | None:
    if type(value) is not float:
        value = to_builtin(value)
        if isinstance(value, int):
            if abs(value) < 2**63:
                return int(value)
            return str(value)
        if not isinstance(value, Real | Decimal):
            if value is None or value is pd.NA or value is pd.NaT:
                return None
            return xml_text(value)
        value = float(value)
    if not math.isfinite(value):
        return None
    # A subnormal number becomes 0, since a single one makes igraph reject the file.
    if abs(value) >= sys.float_info.min:
        return value
    return 0.0


def xml_text(value: object) -> str:
    """Convert a value to text, escaping the control characters that XML can't hold."""
    text = str(value.tolist() if isinstance(value, np.ndarray) else value)
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def _unique_names(keys: Iterable[Hashable], reserved: Collection[str] = ()) -> dict[Hashable, str]:
    """Give each key a unique string. If 1 and "1" collide, the string keeps its name."""
    # Gephi drops a node whose id is empty.
    texts = {key: xml_text(key) for key in keys}
    wanted = {key: text if text.strip() else "(blank)" for key, text in texts.items()}
    names: dict[Hashable, str] = {
        key: text for key, text in wanted.items() if key == text and text.lower() not in reserved
    }
    taken = set(names.values())
    for key, text in wanted.items():
        if key not in names:
            base = f"original_{text}" if text.lower() in reserved else text
            name = base
            n = 1
            while name in taken:
                n += 1
                name = f"{base}_{n}"
            names[key] = name
            taken.add(name)
    return {key: names[key] for key in wanted}
