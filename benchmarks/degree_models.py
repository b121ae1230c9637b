"""The models that keep degrees. Every error is found here by direct sums."""

from functools import partial

import numpy as np

import nx_maxent_bipartite as mb

from .inputs import biadjacency
from .measuring import heading, measure, peer, ratio, row


def beside_wbnm(inputs, slow):
    heading("Models that keep degrees", "Data", "Work", "Time", "Peak memory", "Error", "Ratio")
    name, wbnm = inputs.available("trade_hs6"), peer("wbnm.models")
    table = biadjacency(inputs.graph(name)).toarray()
    for model, theirs in [("bicrema_c", "BiCReMA"), ("biecm_c", "BiECM")]:
        ours = _fit(name, table, model)
        if wbnm and slow:
            found = measure(getattr(wbnm, theirs)(table).solve)
            error = _error(found.result.expected_matrix().numpy(), table)
            row(
                "",
                f"wbnm's {theirs}",
                *found.cells,
                error,
                f"{ratio(found.seconds, ours.seconds)} ours",
            )

    name = inputs.available("lastfm_plays")
    G = inputs.graph(name)
    reading = measure(partial(biadjacency, G))
    row(name, "nx.bipartite.biadjacency_matrix", *reading.cells, "", "")
    found = measure(partial(mb.validated_subgraph, G, "bicrema"))
    row(
        "",
        "validated_subgraph, bicrema",
        *found.cells,
        "",
        f"{ratio(found.seconds, reading.seconds)} that",
    )
    _fit("", reading.result.toarray(), "biecm")
    _million_nodes()


def _fit(title, table, model):
    degrees = {"top_degrees": (table > 0).sum(1), "bottom_degrees": (table > 0).sum(0)}
    found = measure(partial(mb.fit_strengths, table.sum(1), table.sum(0), model, **degrees))
    error = _error(found.result.expected_matrix().to_numpy(), table)
    row(title, f"fit_strengths, {found.result.name}", *found.cells, error, "")
    return found


def _error(means, table):
    return f"{max(np.abs(means.sum(axis) / table.sum(axis) - 1).max() for axis in (0, 1)):.0e}"


def _million_nodes(n=1_000_000, n_edges=10_000_000):
    rng = np.random.default_rng(1)
    ends = (rng.choice(n, n_edges, p=size / size.sum()) for size in rng.lognormal(0, 1, (2, n)))
    rows, columns = np.divmod(np.union1d(next(ends) * n + next(ends), np.arange(n) * (n + 1)), n)
    weights = (
        rng.lognormal(3, 1, len(rows))
        * rng.lognormal(0, 1, n)[rows]
        * rng.lognormal(0, 1, n)[columns]
    )
    top, bottom = np.bincount(rows, weights), np.bincount(columns, weights)
    degrees = {"top_degrees": np.bincount(rows), "bottom_degrees": np.bincount(columns)}
    found = measure(partial(mb.fit_strengths, top, bottom, "bicrema_c", **degrees))
    nodes, others = np.argsort(top)[np.linspace(0, n - 1, 20, dtype=int)], np.arange(n)
    error = max(abs(found.result.expected_weight(int(i), others).sum() / top[i] - 1) for i in nodes)
    row(
        "1,000,000 a side (synthetic)", "fit_strengths, bicrema_c", *found.cells, f"{error:.0e}", ""
    )
