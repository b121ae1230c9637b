import numpy as np
import pytest
from expecting import one_warning
from inputs import SCORING, rca, reloaded
from oracles import graph_of

import nx_maxent_bipartite as mb


def test_an_empty_result_records_why(G):
    V = mb.validated_subgraph(G, rule="mean", threshold=1e6)
    assert f"is {mb.significance_table(G).advantage.max():.3g}." in V.graph["why_empty"]
    assert 'model="poisson"' in mb.validated_subgraph(graph_of([[2, 1], [1, 2]])).graph["why_empty"]
    assert "why_empty" not in rca(G).graph


@pytest.mark.parametrize("kind", ["graphml", "gml"])
def test_the_bicm_validates_no_weights(G, kind):
    everything = reloaded(mb.validated_subgraph(G, "bicm", rule="mean"), kind)
    mb.significance_table(everything, "biwcm")
    with one_warning("weights are ignored"):
        mb.eci_pci(everything)


@pytest.mark.parametrize("call", SCORING)
def test_a_graph_too_sparse_for_its_model(call):
    rng = np.random.default_rng(0)
    G = graph_of((rng.random((100, 100)) < 0.03) * rng.integers(500, 1500, (100, 100)))
    G.graph["rule"] = "presence"
    with one_warning(r'^The graph is too sparse for \w+_d, which expects.*model="bicrema"'):
        call(G)
    mb.validated_subgraph(G, "bicrema")
    rca(G)
    mb.compare_models(G)


def test_counts_that_one_fraction_makes_continuous():
    rng = np.random.default_rng(0)
    table = rng.poisson(0.03, (100, 200)) * 1.0
    mb.validated_subgraph(graph_of(table))
    table[0, 0] += 1 + 1e-9
    with one_warning('round the rest and use model="biwcm_d"'):
        mb.validated_subgraph(graph_of(table))
