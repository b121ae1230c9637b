"""Test any statistic of a graph against samples of a null model."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, get_args

import networkx as nx
import numpy as np

from .._graph import Nodes
from .._graph.build import add_pairs, copy_nodes
from .._models.base import Kind
from .._numerics import Floats, Ints
from .._results.null_model import NullModel
from .._steps.fit import read_for
from .._steps.scoring import resolve
from .._support import InputError, brief, checks, once, warn
from .._support.choices import Alternative, ModelName
from .._support.limits import MAX_EDGES, require_small_samples
from .._support.progress import progress_bar
from .._support.seeds import Seed, generator

# Two sums of the same terms in another order must count as a tie.
_TIE_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class EnsembleResult:
    """What `ensemble_test` found.

    Attributes
    ----------
    observed : float
        The statistic of the graph.
    null_values : numpy.ndarray
        The statistic of each sample.
    z_score : float
        (observed - mean) / sample standard deviation; NaN if the samples don't vary.
    p_value : float
        (1 + hits) / (1 + samples), where a hit is a sample at least as extreme as the graph.
    alternative, null_model : str
        The test that was made.
    """

    observed: float
    null_values: Floats = field(repr=False)
    z_score: float
    p_value: float
    alternative: str
    null_model: str


def ensemble_test(
    G: nx.Graph,
    statistic: Callable[[nx.Graph], Any],
    model: ModelName | NullModel = "biwcm",
    *,
    n_samples: int = 1000,
    seed: Seed = None,
    alternative: Alternative = "greater",
    progress: bool = False,
    max_edges: int = MAX_EDGES,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> EnsembleResult:
    """Compare a statistic of `G` with its values on graphs drawn from a null model.

    Samples have the class, direction, nodes and node attributes of `G`, and a weight under the
    same name. One is held at a time. "biwcm_c" and "merca_c" link every pair, so their samples
    differ only in their weights; for a statistic of the links, such as nestedness, use "bicm".
    The statistic sees `G` as the model does: with parallel edges added up, no edges of weight 0,
    and weights of 1 under "bicm" or ``weight=None``.

    Parameters
    ----------
    G, model, nodes, weight
        As in `add_significance`.
    statistic : callable
        Takes a graph and returns one number.
    n_samples : int
        The p-value can't fall below 1 / (1 + n_samples).
    seed : int or numpy.random.Generator, optional
    alternative : {"greater", "less", "two-sided"}
        Where the graph is suspected to lie. "two-sided" doubles the smaller one-sided p-value.
    progress : bool
        Show a progress bar, which needs tqdm.
    max_edges : int
        As in `NullModel.sample`.

    Returns
    -------
    EnsembleResult

    Raises
    ------
    InputError
        If the graph breaks an input rule, a sample would be too large, or `statistic` returns
        anything but a finite number.

    Examples
    --------
    Two groups that never meet have fewer links than their strengths explain:

    >>> G = mb.from_matrix(np.kron(np.diag([9, 8]), np.ones((5, 5))))
    >>> mb.ensemble_test(G, nx.number_of_edges, n_samples=99, seed=0, alternative="less").p_value
    0.01
    """
    checks.choice("alternative", alternative, get_args(Alternative))
    n_samples, rng = checks.count("n_samples", n_samples), generator(seed)
    if not callable(statistic):
        raise InputError(f"statistic must be a function of a graph; got {brief(statistic)}.")
    graph = read_for(model, G, nodes, weight)
    fitted, ensemble = resolve(graph, model)
    require_small_samples(ensemble.expected_edges(), max_edges)

    def graph_with(rows: Ints, columns: Ints, weights: Floats) -> nx.Graph:
        H, name = copy_nodes(G, graph.sides), "weight" if weight is None else weight
        add_pairs(H, graph.sides, rows, columns, weights, weight=name, upward=graph.runs_upward)
        return H

    # The statistic must see the graph as the model does, or it compares unlike things.
    weighted = weight is not None and not ensemble.kind.binary
    like_a_sample = weighted and not G.is_multigraph() and graph.weights.all()
    seen = G if like_a_sample else graph_with(graph.rows, graph.columns, graph.weights)
    with once(), progress_bar(progress, n_samples, "sample") as advance:
        observed, null_values = _finite(statistic(seen), "the graph"), np.empty(n_samples)
        for i in range(n_samples):
            sample = graph_with(*ensemble.draw(rng))
            null_values[i] = _finite(statistic(sample), f"sample {i + 1}")
            advance(1)
    return EnsembleResult(
        observed,
        null_values,
        _z_score(observed, null_values, ensemble.kind),
        _p_value(observed, null_values, alternative),
        alternative,
        fitted.name,
    )


def _finite(value: Any, where: str) -> float:
    if isinstance(number := checks.plain(value), Real) and math.isfinite(number):
        return float(number)
    found = repr(number) if isinstance(number, Real) else f"a {type(value).__name__}"
    raise InputError(
        f"statistic returned {found} on {where}. Make it return one finite number for any graph, "
        "a disconnected one included."
    )


def _p_value(observed: float, null_values: Floats, alternative: str) -> float:
    slack = _TIE_TOLERANCE * abs(observed)
    greater, less = (
        (1 + int(hits.sum())) / (1 + len(null_values))
        for hits in (null_values >= observed - slack, null_values <= observed + slack)
    )
    two_sided = min(2 * greater, 2 * less, 1.0)
    return {"greater": greater, "less": less, "two-sided": two_sided}[alternative]


def _z_score(observed: float, null_values: Floats, kind: Kind) -> float:
    scale = np.abs(null_values).max()
    if np.ptp(null_values) > _TIE_TOLERANCE * scale:
        scaled = null_values / scale
        return float((observed / scale - scaled.mean()) / scaled.std(ddof=1))
    if len(null_values) > 1:
        remedy = f"{kind.name} links every pair, so use a statistic of the weights."
        warn(
            f"The statistic is {null_values[0]:g} on every sample, so there is no z-score.",
            remedy if kind.links_every_pair else "",
        )
    return math.nan
