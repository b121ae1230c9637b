"""Projections, ECI, intervals and layout, on graphs of RCA >= 1."""

import io
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import nx_maxent_bipartite as mb

from .inputs import biadjacency
from .measuring import heading, measure, peer, quiet, ratio, row


def beside_peers(inputs, slow):
    heading("After validation", "RCA graph", "Work", "Time", "Peak memory", "Result", "Time ÷ ours")
    name = inputs.available("trade_sitc4")
    G = inputs.rca_graph(name)
    links = biadjacency(G, None).toarray().astype(int)

    ours = _projection(name, G, "top")
    if slow and (bicm := peer("bicm")):
        with quiet():
            _bicm_projection(bicm, links[:12, :40])  # compiles its kernels
        found = measure(partial(_bicm_projection, bicm, links))
        edges = f"{len(found.result):,} edges"
        row("", "bicm, exact", *found.cells, edges, ratio(found.seconds, ours.seconds))

    ours = measure(partial(mb.eci_pci, G))
    row("", "eci_pci", *ours.cells, "", "")
    if ecomplexity := peer("ecomplexity"):
        found = measure(_ecomplexity_call(ecomplexity, links), min_runs=3)
        theirs = found.result.groupby("loc").eci.first().to_numpy()
        gap = f"differs by {np.nanmax(np.abs(theirs - ours.result.eci.to_numpy())):.0e}"
        row("", "ecomplexity", *found.cells, gap, ratio(found.seconds, ours.seconds))

    for name in inputs.present("trade_hs4_2016"):
        G = inputs.rca_graph(name)
        _poisson_beside_bicm(name, G)
        _projection("", G, "bottom")

    name = inputs.available("trade_hs6")
    G = inputs.rca_graph(name)
    _projection(name, G, "top")
    _projection("", G, "bottom")
    found = measure(partial(mb.rank_intervals, G, method="damped", seed=0))
    row("", "rank_intervals, damped", *found.cells, "200 samples", "")


def layouts(inputs, slow):
    heading("Drawing a network", "Graph", "Nodes", "Edges", "Time", "Peak memory")
    trade, plays = (inputs.available(name) for name in ("trade_hs6", "lastfm_plays"))
    listeners = inputs.graph(plays)
    graphs = {
        f"the product space of {trade}": mb.proximity_graph(
            inputs.rca_graph(trade), spanning_tree=True
        ),
        f"a projection of {plays}": mb.validated_projection(inputs.rca_graph(plays)),
        f"{plays}, validated by bicrema": mb.validated_subgraph(listeners, "bicrema"),
        "isolated nodes": nx.empty_graph(8_000),
    }
    for title, G in graphs.items():
        found = measure(partial(_draw, G))
        row(title, f"{len(G):,}", f"{G.size():,}", *found.cells)


def _draw(G):
    figure = Figure((9, 9))
    mb.plot.network(G, ax=figure.add_subplot())
    figure.savefig(io.BytesIO())


def _projection(title, G, side):
    found = measure(partial(mb.validated_projection, G, side=side))
    row(title, f"validated_projection, {side}", *found.cells, f"{found.result.size():,} edges", "")
    return found


def _count_edges(count):
    return "1 edge" if count == 1 else f"{count:,} edges"


def _poisson_beside_bicm(title, G):
    bicm = peer("bicm")
    for side in ("top", "bottom"):
        ours = measure(partial(mb.validated_projection, G, side=side, approximation="poisson"))
        work = f"validated_projection, {side}, Poisson"
        row(title, work, *ours.cells, _count_edges(ours.result.size()), "")
        title = ""
        if bicm:
            links = biadjacency(G, None).toarray().astype(int)
            links = links if side == "top" else links.T
            found = measure(partial(_bicm_projection, bicm, links, "poisson"), min_runs=2)
            position = {node: i for i, node in enumerate(ours.result)}
            own = {frozenset(map(position.get, edge)) for edge in ours.result.edges}
            n_different = len(own ^ found.result)
            verdict = f"{n_different} differ" if n_different else "the same edges"
            row("", "bicm, its default", *found.cells, verdict, ratio(found.seconds, ours.seconds))


def _bicm_projection(bicm, links, tail="poibin"):
    graph = bicm.BipartiteGraph(biadjacency=links)
    graph.compute_projection(rows=True, approx_method=tail, progress_bar=False)
    projection = graph.get_rows_projection(fmt="adjacency_list")
    return {frozenset((u, v)) for u, neighbours in projection.items() for v in neighbours}


def _ecomplexity_call(ecomplexity, links):
    """It is given the 0/1 table, as we are, and its optional check is turned off."""
    rows, columns = np.indices(links.shape).reshape(2, -1)
    table = pd.DataFrame({"time": 0, "loc": rows, "prod": columns, "val": links.ravel()})
    options = {"presence_test": "manual", "check_logsupermodularity": False, "verbose": False}
    return partial(ecomplexity.ecomplexity, table, {name: name for name in table}, **options)


def forms_of_fitness(inputs, slow):
    heading("The forms of fitness", "RCA graph", "Form", "Steps", "Time", "Ratio")
    name = inputs.available("trade_hs6")
    G = inputs.rca_graph(name)
    standard = None
    for method in ("standard", "damped", "stable"):
        found = measure(partial(mb.fitness_complexity, G, method=method))
        versus = f"{ratio(found.seconds, standard)} the standard" if standard else ""
        row("" if standard else name, method, f"{found.result.n_iter:,}", found.cells[0], versus)
        standard = standard or found.seconds
    before = None
    for n_bottom in (2_000, 20_000):
        raw = mb.synthetic_trade_graph(200, n_bottom, seed=1)
        G = mb.validated_subgraph(raw, "merca", rule="mean")
        found = measure(partial(mb.fitness_complexity, G, method="damped"), min_runs=3)
        growth = f"{ratio(found.seconds, before)} the smaller" if before else ""
        title = f"synthetic, {G.size():,} edges"
        row(title, "damped", f"{found.result.n_iter:,}", found.cells[0], growth)
        before = found.seconds


def rankings_of_trade(inputs, slow):
    countries = ["Japan", "Switzerland", "Tunisia"]
    columns = (
        "Steps",
        "Lowest fitness",
        "Spearman with the number of links",
        "with the standard form",
    )
    for name in inputs.present("trade_hs4_2016"):
        heading(
            "The three forms", "Form", *columns, f"Ranks of {', '.join(countries)}", page="fitness"
        )
        G = inputs.rca_graph(name)
        with quiet():
            found = {
                x: mb.fitness_complexity(G, method=x) for x in ("standard", "damped", "stable")
            }
        for method, result in found.items():
            ranks = result.fitness_rank
            others = -pd.Series(dict(G.degree(ranks.index))), found["standard"].fitness_rank
            row(
                method,
                f"{result.n_iter:,}{'' if result.converged else ', not converged'}",
                f"{result.fitness.min():.1g}",
                *(f"{ranks.corr(other, 'spearman'):.3f}" for other in others),
                ", ".join(map(str, ranks[countries])),
            )
