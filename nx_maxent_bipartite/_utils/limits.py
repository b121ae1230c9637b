"""Size limits for results that grow with the number of node pairs, not the number of edges."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..exceptions import InputError
from .checks import check_number
from .option_names import api_or_cli

MAX_CELLS = 50_000_000  # 400 MB of floats
MAX_EDGES = 5_000_000  # about 2 GB as a NetworkX graph
MAX_ROWS = 10_000_000  # about 600 MB as a table


_ARE_FIXED = ContextVar("limits_are_fixed", default=False)


@contextmanager
def fixed_limits() -> Iterator[None]:
    """Give no advice to change a limit, because the user's call has no such argument."""
    token = _ARE_FIXED.set(True)
    try:
        yield
    finally:
        _ARE_FIXED.reset(token)


def if_adjustable(advice: str) -> str:
    """Return advice about an argument that only the single steps take, or else nothing."""
    if _ARE_FIXED.get():
        return ""
    return api_or_cli(advice, "")


def check_size_limit(
    size: float, what: str, option: str, limit: int, alternative: str, cost: str = "memory"
) -> None:
    """Raise if `size` exceeds `limit`. Call it before allocating. `what` has a {} for the size."""
    if size > check_number(option, limit, low=1, closed=True):
        otherwise = if_adjustable(f", or raise {option}= if the {cost} is there")
        raise InputError(
            f"{what.format(f'{round(size):,}')}, above the limit of {limit:,.0f}. "
            f"{alternative}{otherwise}."
        )


def check_sample_size(expected_edges: float, max_edges: int) -> None:
    check_size_limit(
        round(expected_edges),
        "A sample would have about {} edges",
        "max_edges",
        max_edges,
        "Use expected_weight and p_value, which need no samples",
    )
