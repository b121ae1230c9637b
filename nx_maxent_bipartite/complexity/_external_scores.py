"""Values that the user gives for the bottom nodes, such as the world's complexity of products."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._arrays import Floats
from .._graph import BipartiteArrays
from .._graph.labels import as_mapping, labels_of, match_in_any_case, values_by_position
from .._graph.weights import as_floats
from .._utils import InputError, WarningCode, format_list, pluralize, warn

Values: TypeAlias = pd.Series | Mapping[Any, Any]


def bottom_values(arrays: BipartiteArrays, name: str, given: Values) -> Floats:
    """Align the given values with the bottom nodes, with NaN for a node that has none."""
    known = as_mapping(name, given)
    nodes = arrays.sides.bottom
    labels = labels_of(arrays.G, nodes, "bottom")
    # The values may come from a graph whose node ids carry the "bottom:" prefix.
    matched = values_by_position(known, nodes, labels, [f"bottom:{label}" for label in labels])
    loose = match_in_any_case(labels, list(known))
    # A node with no loose match has the position -1, which picks the None at the end.
    given_values = [*known.values(), None]
    found = [matched.get(j, given_values[loose[j]]) for j in range(len(nodes))]
    values = as_floats([np.nan if value is None or value is pd.NA else value for value in found])
    if values is None or np.isinf(values).any():
        raise InputError(f"{name} must hold finite numbers, or NaN where a value is unknown.")
    linked = arrays.degrees[1] > 0
    unknown = [nodes[j] for j in np.flatnonzero(np.isnan(values) & linked)]
    if unknown and len(unknown) == np.count_nonzero(linked):
        raise InputError(
            f"{name} has a value for no bottom node. Its labels are like {format_list(known, 3)}, "
            f"and the graph's like {format_list(unknown, 3)}. Give both the same codes."
        )
    if unknown:
        warn(
            f"Bottom nodes are left out of the scores: {name} has no value for {len(unknown):,} of "
            f"{pluralize(np.count_nonzero(linked), 'linked one')} ({format_list(unknown, 5)}).",
            code=WarningCode.UNKNOWN_VALUES,
        )
    return values
