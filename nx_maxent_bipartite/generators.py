"""A synthetic graph that behaves like real trade data."""

from __future__ import annotations

import networkx as nx
import numpy as np
from scipy.special import expit

from ._arrays import Floats, Ints
from ._graph import to_weighted_arrays
from ._graph.build import add_pairs, labelled_nodes
from ._graph.metadata import set_column_names
from ._utils.checks import check_int
from ._utils.docstrings import fill_docstring
from ._utils.random_state import Seed, check_random_state

_PLANTED_SHARE = 0.01
_PLANTED_BOOST = 40.0
_FIRST_YEAR = 2015
# These are standard deviations of the logarithm of a typical weight, per year.
_NOISE = 0.25
_DRIFT = 0.12


@fill_docstring
def synthetic_trade_graph(n_top: int = 60, n_bottom: int = 400, *, seed: Seed = None) -> nx.Graph:
    """Draw a synthetic graph of countries and products, with some specialisations planted.

    A country tends to export the products whose difficulty is below its capability, which nests
    the graph. A weight is the product of a heavy-tailed size for each end and of log-normal noise.
    About 1% of the edges get 40 times their typical weight instead of the noise.

    Parameters
    ----------
    n_top, n_bottom : int, default 60
        The numbers of countries ("C01", ...) and products ("P001", ...). Each gets an edge.
    n_top, n_bottom : int, default 400
        The numbers of countries ("C01", ...) and products ("P001", ...). Each gets an edge.
    %(seed)s

    Returns
    -------
    networkx.Graph
        With `bipartite` on nodes; on edges a fractional `weight`, and `planted` (1 or 0).

    Raises
    ------
    InputError
        If a size is not a positive whole number.

    See Also
    --------
    synthetic_trade_panel : Such graphs for several years.

    Examples
    --------
    >>> G = mb.synthetic_trade_graph(20, 100, seed=1)
    >>> len(G), sorted(set(nx.get_edge_attributes(G, "planted").values()))
    (120, [0, 1])
    """
    n_top = check_int("n_top", n_top)
    n_bottom = check_int("n_bottom", n_bottom)
    rng = check_random_state(seed)
    capability = rng.normal(size=n_top)
    difficulty = rng.normal(0.4, size=n_bottom)
    rows, columns = _nested_pairs(capability, difficulty, rng)

    log_top_size = 1.2 * capability + rng.normal(0, 0.6, n_top)
    log_bottom_size = rng.normal(0, 1.0, n_bottom)
    noise = rng.lognormal(0, 0.8, len(rows))
    planted = rng.choice(len(rows), int(np.ceil(_PLANTED_SHARE * len(rows))), replace=False)
    noise[planted] = _PLANTED_BOOST
    weights = 1e5 * np.exp(log_top_size[rows] + log_bottom_size[columns]) * noise

    G, sides = labelled_nodes(_names("C", n_top), _names("P", n_bottom), qualify=False)
    G.name = "synthetic trade"
    set_column_names(G, "country", "product", "exports")
    add_pairs(G, sides, rows, columns, weights)
    nx.set_edge_attributes(G, 0, "planted")
    for edge in planted:
        G.edges[sides.top[rows[edge]], sides.bottom[columns[edge]]]["planted"] = 1
    return G


@fill_docstring
def synthetic_trade_panel(
    n_top: int = 40, n_bottom: int = 150, n_periods: int = 8, *, seed: Seed = None
) -> dict[int, nx.Graph]:
    """Draw several years of synthetic trade, in which some advantages last and others are noise.

    The first year is a `synthetic_trade_graph`. Each weight then drifts slowly, and gets noise
    that lasts one year and is wider for small weights.

    Parameters
    ----------
    n_top, n_bottom : int, default 40 and 150
        The numbers of countries and of products.
    n_periods : int, default 8
        The number of years, which start in 2015.
    %(seed)s

    Returns
    -------
    dict of networkx.Graph
        The graphs by year, with `bipartite` on the nodes and `weight` on the edges.

    Raises
    ------
    InputError
        If a size is not a positive whole number.

    See Also
    --------
    synthetic_trade_graph : A single year.
    read_panel : Read your own panel.

    Examples
    --------
    >>> list(mb.synthetic_trade_panel(n_periods=3, seed=1))
    [2015, 2016, 2017]
    """
    n_periods = check_int("n_periods", n_periods)
    rng = check_random_state(seed)
    first = to_weighted_arrays(synthetic_trade_graph(n_top, n_bottom, seed=rng), None, "weight")
    lasting = first.weights
    panel = {}
    # Small flows are noisier than large ones, as in real trade.
    noise = _NOISE * (lasting / np.median(lasting)) ** -0.2
    for year in range(_FIRST_YEAR, _FIRST_YEAR + n_periods):
        G = nx.create_empty_copy(first.G)
        panel[year] = G
        add_pairs(G, first.sides, first.rows, first.columns, lasting * rng.lognormal(0, noise))
        lasting = lasting * rng.lognormal(0, _DRIFT, len(lasting))
    return panel


def _nested_pairs(
    capability: Floats, difficulty: Floats, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    baskets = []
    most_capable = capability.argmax()
    easiest = difficulty.argmin()
    for country, level in enumerate(capability):
        exports = rng.random(len(difficulty)) < expit(2 * (level - difficulty))
        # The most capable country exports everything, and all export the easiest product.
        if country == most_capable:
            exports[:] = True
        else:
            exports[easiest] = True
        baskets.append(np.flatnonzero(exports))
    return np.repeat(np.arange(len(baskets)), list(map(len, baskets))), np.concatenate(baskets)


def _names(letter: str, n: int) -> list[str]:
    return [f"{letter}{i:0{len(str(n))}}" for i in range(1, n + 1)]
