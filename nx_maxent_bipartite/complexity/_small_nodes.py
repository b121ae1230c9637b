"""Find the core of a graph, and leave out the nodes whose strength is below a limit."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Mask
from .._graph import BipartiteArrays
from .._graph.metadata import DROP_KEYS
from .._graph.restrict import with_nodes
from .._utils import InputError, api_or_cli, format_option, pluralize
from .._utils.checks import check_number
from .._utils.option_names import flag_name
from .._utils.typing import SIDE_NAMES

DEFAULT_CORE = 0.999
# Sums that differ by less are equal, so that units and the order of the nodes decide nothing.
_ROUND_OFF = 1e-12


def check_core(core: object) -> float:
    share = check_number("core", core, high=1, closed=True)
    if not share:
        raise InputError("core must be above 0. It is the share of the weight to keep, like 0.999.")
    return share


def in_core(strengths: Floats, core: float) -> Mask:
    """Leave out the weakest nodes that together hold at most 1 - `core` of the total."""
    if core == 1 or not strengths.any():
        return np.ones(len(strengths), bool)
    ascending = np.sort(strengths) / strengths.max()
    cumulative_share = np.cumsum(ascending) / ascending.sum()
    # The strongest node always stays, so its share is not counted.
    n_left_out = np.count_nonzero(cumulative_share[:-1] <= 1 - core + _ROUND_OFF)
    # Nodes as strong as the weakest one that stays in must stay in too.
    return strengths / strengths.max() >= ascending[n_left_out] * (1 - _ROUND_OFF)


def core_of(arrays: BipartiteArrays, core: float) -> tuple[Mask, Mask]:
    """Return each side's core. Raise if that reduces a side to a single node."""
    top, bottom = (in_core(strengths, core) for strengths in arrays.strengths)
    for name, kept, strengths in zip(SIDE_NAMES, (top, bottom), arrays.strengths, strict=True):
        n_linked = np.count_nonzero(strengths)
        if kept.sum() == 1 < n_linked:
            raise InputError(
                f"{format_option('core', core)} leaves too little to rank: 1 of "
                f"{pluralize(n_linked, f'{name} node')} holds that share of the weight alone. "
                f"Raise it, or take every node with {format_option('core', 1)}."
            )
    return top, bottom


def without_small_nodes(
    arrays: BipartiteArrays,
    limits: Sequence[float | None],
    strengths: Sequence[Floats],
    arguments: Sequence[str] = SIDE_NAMES,
) -> BipartiteArrays:
    """Drop the nodes whose `strengths` are below their side's limit, and record how many.

    A limit of None is not recorded. `arguments` are the names of the limits, for the error.
    """
    kept = [own >= (limit or 0) for own, limit in zip(strengths, limits, strict=True)]
    result = with_nodes(arrays, kept[0], kept[1])
    facts = result.G.graph
    for side, (name, (limit_key, count_key)) in enumerate(DROP_KEYS.items()):
        limit = limits[side]
        if limit is None:
            continue
        if limit and not kept[side].any():
            option = api_or_cli(f"{arguments[side]}=", flag_name(limit_key) + " ")
            raise InputError(
                f"No {name} node reaches {option}{limit:g}. The strongest has "
                f"{strengths[side].max(initial=0):g}."
            )
        # An earlier call's limit still holds, and its dropped nodes still count.
        facts[limit_key] = max(float(limit), facts.get(limit_key, 0))
        facts[count_key] = int(np.count_nonzero(~kept[side])) + facts.get(count_key, 0)
    return result
