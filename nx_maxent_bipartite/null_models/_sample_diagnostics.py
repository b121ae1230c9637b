"""Warnings from `ensemble_test` that the null model doesn't suit the statistic."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .._utils import WarningCode, warn
from ._families.base import ModelSpec

ABOUT_A_SAMPLE = " This is about a sample of the null model, and not about your graph."
# Samples of Kato's network leave a quarter of the nodes empty, so sNODF is always significant.
_MAX_EMPTY_SHARE = 0.1
_HINT = 'Pass model="bicm" with exact=True, which keeps every degree in every sample.'

# The statistic is an arbitrary function, so `nestedness` records its own calls here.
_NESTEDNESS_CALLS: ContextVar[set[str] | None] = ContextVar("measured", default=None)


@contextmanager
def track_nestedness_calls() -> Iterator[set[str]]:
    """Yield a set that collects the binary nestedness methods called inside the block."""
    methods: set[str] = set()
    token = _NESTEDNESS_CALLS.set(methods)
    try:
        yield methods
    finally:
        _NESTEDNESS_CALLS.reset(token)


def record_nestedness_call(method: str) -> None:
    methods = _NESTEDNESS_CALLS.get()
    if methods is not None:
        methods.add(method)


def warn_of_nestedness(spec: ModelSpec) -> None:
    warn(
        f"Nestedness is tested against a model that doesn't keep degrees, {spec.name}. Its "
        "samples have other numbers of links, and that alone decides the verdict.",
        _HINT,
        WarningCode.DEGREES_NOT_KEPT,
    )


def warn_of_empty_nodes(spec: ModelSpec, n_empty: float, n_linked: int) -> None:
    if n_empty > _MAX_EMPTY_SHARE * n_linked:
        warn(
            f"The samples leave many nodes empty: {n_empty:,.0f} of {n_linked:,} on average, "
            f"since {spec.name} keeps degrees only on average. A graph can then stand out just "
            "because each of its nodes has a link.",
            _HINT,
            WarningCode.EMPTY_NODES,
        )
