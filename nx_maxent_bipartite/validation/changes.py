"""What was gained and lost between two periods."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from .._graph.labels import given_labels, node_index
from .._graph.panels import periods
from .._graph.sides import Nodes, require_graph
from .._results.null_model import NullModel
from .._steps.fit import kind_for, read_for
from .._steps.scoring import Rule, score
from .._support.checks import listing
from .._support.choices import Correction, ModelName, RuleName
from .._support.errors import InputError
from .._support.notices import once


def changed_edges(
    before: nx.Graph,
    after: nx.Graph,
    model: ModelName | NullModel = "biwcm",
    *,
    rule: RuleName = "significance",
    alpha: float = 0.05,
    correction: Correction = "fdr",
    threshold: float = 1.0,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> pd.DataFrame:
    """The pairs that are kept in one of two raw graphs and not in the other.

    Each graph is validated on its own, as by `validated_subgraph`. This describes the changes and
    doesn't test them: many are small moves across the threshold, and those come last.

    Parameters
    ----------
    before, after : networkx.Graph
        Raw graphs, which are not changed. Nodes are matched by label, and may enter or leave.
    model, rule, alpha, correction, threshold, nodes, weight
        As in `validated_subgraph`. A plain name gets one form for both graphs.

    Returns
    -------
    pandas.DataFrame
        The labels `top` and `bottom`; `change`, "gained" or "lost"; and `weight`, `advantage` and
        `q_value`, each with "_before" and "_after". An absent pair has 0, 0 and 1. The rows are in
        order of the factor by which the advantage changed, so pairs that were once absent come
        first, the heaviest leading.

    Raises
    ------
    InputError
        If a graph breaks an input rule, or the two have no node of a side in common.

    Examples
    --------
    >>> before, after = mb.from_matrix([[6, 4], [4, 7]]), mb.from_matrix([[1, 4], [4, 7]])
    >>> mb.changed_edges(before, after, "merca", rule="mean").iloc[:2, :5]
       top  bottom  change  weight_before  weight_after
    0    0       0    lost            6.0           1.0
    1    0       1  gained            4.0           4.0
    """
    chosen = Rule.checked(rule, alpha, correction, threshold)
    for G in (before, after):
        require_graph(G)
    graphs = [
        read_for(model, G, top, weight) for _, G, top in periods({0: before, 1: after}, nodes)
    ]
    kind = kind_for(model, np.concatenate([graph.weights for graph in graphs]))

    labels: dict[str, dict[Any, int]] = {"top": {}, "bottom": {}}
    names: dict[str, dict[Any, Any]] = {"top": {}, "bottom": {}}
    tables = []
    with once():
        for graph in graphs:
            ends = {}
            for side, positions in [("top", graph.rows), ("bottom", graph.columns)]:
                own = getattr(graph.sides, side)
                given = _matching_labels(graph.graph, own, side, labels[side])
                ends[side] = np.array(
                    [labels[side].setdefault(x, len(labels[side])) for x in given], np.intp
                )[positions]
                found = zip(given, map(graph.graph.nodes.get, own), strict=True)
                names[side] |= {label: data["name"] for label, data in found if "name" in data}
            scored = score(graph, model if isinstance(model, NullModel) else kind.name)
            values = {"advantage": scored.scores.advantage, "q_value": scored.scores.q_value}
            kept = chosen.select(scored).keep.astype(int)
            tables.append(pd.DataFrame({**ends, "weight": graph.weights, **values, "kept": kept}))

    table = pd.merge(*tables, "outer", ["top", "bottom"], suffixes=("_before", "_after"))
    table = table.fillna({"q_value_before": 1, "q_value_after": 1}).fillna(0)
    table = table[table.kept_before != table.kept_after]
    low, high = np.sort(table[["advantage_before", "advantage_after"]], axis=1).T
    table = table.iloc[
        np.lexsort((-(table.weight_before + table.weight_after), low / high))
    ].reset_index(drop=True)
    table["change"] = np.where(table.kept_after, "gained", "lost")
    for side, numbers in labels.items():
        table[side] = node_index(list(numbers))[table[side].to_numpy()]
    scores = [
        f"{x}_{when}" for x in ("weight", "advantage", "q_value") for when in ("before", "after")
    ]
    named = {f"{side}_name": table[side].map(known) for side, known in names.items() if known}
    return table[["top", "bottom", "change", *scores]].assign(**named)


def _matching_labels(
    G: nx.Graph, nodes: list[Hashable], side: str, earlier: dict[Any, int]
) -> list[Any]:
    labels = given_labels(G, nodes, side)
    # A `label` that the user wrote for display need not tell the nodes apart.
    labels = labels if len(set(labels)) == len(labels) else nodes
    if earlier and earlier.keys().isdisjoint(labels):
        raise InputError(
            f"The two graphs have no {side} node in common: one has {listing(earlier, 3)}, and the "
            f"other {listing(labels, 3)}. Give both the same codes, and the same side on top."
        )
    return labels
