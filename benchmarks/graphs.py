"""Whole calls on a graph, beside the least that any program would have to do."""

from functools import partial

import numpy as np
from scipy import sparse

import nx_maxent_bipartite as mb

from .inputs import biadjacency
from .measuring import heading, measure, ratio, row

_FITNESS_STEPS = 1000


def beside_baselines(inputs, slow):
    name = inputs.available("trade_hs6")
    heading(f"On the graph of {name}", "Work", "Time", "Peak memory", "Ratio")
    G, rca = inputs.graph(name), inputs.rca_graph(name)

    reading = measure(partial(biadjacency, G))
    row("nx.bipartite.biadjacency_matrix", *reading.cells, "")
    found = measure(partial(mb.validated_subgraph, G))
    row("validated_subgraph", *found.cells, f"{ratio(found.seconds, reading.seconds)} that")

    found = measure(partial(mb.validated_subgraph, G, "lognormal"))
    versus = ratio(found.seconds, reading.seconds)
    row("validated_subgraph, lognormal", *found.cells, f"{versus} the matrix")
    # Each run gets a new graph: overwriting attributes is cheaper than adding them.
    weights = reading.result
    loop, found = (_on_new_graphs(work, weights) for work in (_bare_loop, mb.add_significance))
    row("a loop that reads the weight and writes five floats", *loop.cells, "")
    versus = ratio(found.seconds, loop.seconds), ratio(found.seconds, reading.seconds)
    row("add_significance", *found.cells, "{} that; {} the matrix".format(*versus))

    products = measure(partial(_plain_products, biadjacency(rca, None)))
    row(f"{_FITNESS_STEPS:,} steps of two sparse products, RCA graph", *products.cells, "")
    found = measure(partial(mb.fitness_complexity, rca, n_iter=_FITNESS_STEPS))
    row("fitness_complexity", *found.cells, f"{ratio(found.seconds, products.seconds)} that")


def _on_new_graphs(work, weights):
    runs = [measure(partial(work, mb.from_matrix(weights)), max_runs=1) for _ in range(5)]
    return min(runs, key=lambda run: run.seconds)


def _bare_loop(G):
    for _, _, data in G.edges(data=True):
        weight = data["weight"]
        data["a"], data["b"], data["c"] = weight + 1, weight + 2, weight + 3
        data["d"], data["e"] = weight + 4, weight + 5


def _plain_products(matrix):
    transposed, top, bottom = matrix.T, np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    for _ in range(_FITNESS_STEPS):
        matrix @ bottom, transposed @ top


def tenfold(inputs, slow):
    name = inputs.available("trade_hs6")
    title = f"{name}, and ten noisy copies of each of its products"
    heading(title, "Work", "Edges", "Time", "Peak memory", "Growth in time")
    weights = biadjacency(inputs.graph(name))
    # Noise keeps the strengths distinct, since equal ones would cost the solver nothing.
    copies = sparse.hstack([weights] * 10, format="csr")
    copies.data *= np.random.default_rng(1).lognormal(0, 0.1, copies.nnz)
    jobs = {
        "the main job": _main_job,
        "the bare loop": _bare_loop,
        "validated_subgraph, lognormal": partial(mb.validated_subgraph, model="lognormal"),
    }
    for label, work in jobs.items():
        small, large = _on_new_graphs(work, weights), _on_new_graphs(work, copies)
        growth = ratio(large.seconds, small.seconds)
        row(label, f"{weights.nnz:,}", *small.cells, "")
        row("", f"{copies.nnz:,}", *large.cells, growth)


def _main_job(G):
    mb.add_significance(G)
    mb.add_fitness_complexity(mb.validated_subgraph(G))
