"""Warnings about edge weights that are ignored, all equal, or rescaled for Gephi."""

import re

import numpy as np

from .._utils import WarningCode, format_option, warn
from . import BipartiteArrays
from .attributes import MAX_WIDTH, MIN_WIDTH, SCORE_NAMES
from .metadata import is_validated
from .weights import all_valid, as_floats

_METADATA_COLUMN = re.compile(
    r"(.*[ _])?(year|month|quarter|date|period)([ _]?(code|id))?|.+[ _](code|id)|l(at|ong)itude"
    # In capitals, ID is Indonesia or Idaho, and LAT may be Latvia.
    r"|code|fips|taxid|(?-i:[Ii]d|[Ll](at|on|ng)|.*[a-z](ID|Id|Code))",
    re.IGNORECASE,
)
_SMALL_COUNT = 20
_SPARSE = 0.05


def is_metadata_column(text: str) -> bool:
    return bool(_METADATA_COLUMN.fullmatch(text))


def warn_of_ignored_weights(
    arrays: BipartiteArrays, purpose: str, *, suits_events: bool = False
) -> None:
    """`suits_events` says that for a log of events, the plain links are the usual input."""
    if is_validated(arrays):
        return
    attribute = _find_weight_attribute(arrays)
    if attribute is None and arrays.ignored_weights is None:
        return
    weight_argument = f', weight="{attribute}"' if attribute else ""
    by_rca = f'validated_subgraph(G, "merca", rule="mean"{weight_argument})'
    as_they_are = 'If the links are what you mean, say so with G.graph["rule"] = "presence".'
    hint = f"Pass {by_rca} for RCA >= 1. {as_they_are}"
    if suits_events and _look_like_events(arrays, attribute):
        hint = f"{as_they_are} That is usual for counts of events. For RCA >= 1, pass {by_rca}."
    warn(
        f"The graph's weights are ignored: {purpose} reads only which pairs are linked, and "
        "nothing says that these links were validated, so the smallest counts like the largest.",
        hint,
        WarningCode.RAW_GRAPH,
    )


def _look_like_events(arrays: BipartiteArrays, attribute: str | None) -> bool:
    """Dollars are whole numbers too, but they are large, and link a good part of all pairs."""
    weights = arrays.ignored_weights
    if attribute is not None:
        weights = as_floats([edge[attribute] for edge in arrays.edge_data if attribute in edge])
    if weights is None or (weights % 1).any():
        return False
    is_sparse = len(arrays.rows) < _SPARSE * arrays.shape[0] * arrays.shape[1]
    return is_sparse or bool(np.median(weights) < _SMALL_COUNT)


def _find_weight_attribute(arrays: BipartiteArrays) -> str | None:
    """If the edges have no `weight`, find an attribute that looks like one, such as `value`."""
    data = arrays.edge_data
    if not data or "weight" in data[0]:
        return None
    for name in data[0]:
        if not isinstance(name, str) or name.endswith(SCORE_NAMES) or is_metadata_column(name):
            continue
        values = as_floats([edge[name] for edge in data if name in edge])
        if values is not None and all_valid(values) and len(np.unique(values[values > 0])) > 1:
            return name
    return None


def warn_of_rescaled_weights(arrays: BipartiteArrays) -> bool:
    found = bool(arrays.edge_data) and _are_rescaled(arrays)
    if found:
        warn(
            "The weights are line thicknesses, from a file that was rescaled for Gephi.",
            f"Pass {format_option('weight', 'original_weight')} for the true ones.",
            WarningCode.RESCALED_WEIGHTS,
        )
    return found


def warn_of_equal_weights(arrays: BipartiteArrays, index: str, hint: str) -> None:
    weights = arrays.links.weights
    if not np.ptp(weights):
        warn(
            f"Every edge has the same weight, {weights[0]:g}, but {index} measures how weights "
            "differ.",
            hint,
            WarningCode.EQUAL_WEIGHTS,
        )


def _are_rescaled(arrays: BipartiteArrays) -> bool:
    """Whether the weights that were read are the thicknesses that `write_gephi` wrote."""
    first = arrays.edge_data[0]
    weights = arrays.weights
    if first.get("original_weight", weights[0]) == weights[0] or first.get("weight") != weights[0]:
        return False
    return bool(weights.min() >= MIN_WIDTH and weights.max() <= MAX_WIDTH)
