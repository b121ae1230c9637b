import networkx as nx
import numpy as np
import pytest
from oracles import graph_of

import nx_maxent_bipartite as mb


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_small_nodes_go_by_their_strengths_in_the_given_graph(kind):
    G = graph_of([[9, 1, 0], [1, 1, 1], [4, 0, 0]], kind)
    (found,) = mb.drop_small_nodes({2015: G}, top=4, bottom=2).values()
    wanted = G.subgraph(["r0", "r2", "c0", "c1"]).copy()
    wanted.graph.update(min_strength=4, n_dropped=1, min_bottom_strength=2, n_bottom_dropped=1)
    assert nx.utils.graphs_equal(found, wanted)
    assert (type(found), len(G)) == (kind, 6)
    with pytest.raises(mb.InputError, match=r"No top node reaches top=11\. The strongest has 10"):
        mb.drop_small_nodes(G, top=11)


def test_a_second_call_adds_to_the_record_of_the_first():
    G = mb.drop_small_nodes(graph_of([[9, 1], [1, 1], [1, 5]]), top=3)
    G = mb.drop_small_nodes(G, top=7)
    assert mb.drop_small_nodes(G, top=1).graph == {"min_strength": 7, "n_dropped": 2}


@pytest.mark.parametrize("unit", [1, 0.1, 1e-300])
@pytest.mark.parametrize(
    ("core", "n_kept"), [(1, 6), (0.995, 6), (0.99, 5), (0.96, 5), (0.95, 3), (0.9, 3), (0.85, 2)]
)
def test_the_core_leaves_out_the_weakest_and_keeps_equals_together(core, n_kept, unit):
    strengths = np.array([2, 50, 1, 10, 35, 2])
    G = mb.from_matrix(unit * np.outer(strengths, [0.5, 0.5]))
    kept = [node for node in mb.drop_small_nodes(G, core=core) if node.startswith("top")]
    assert kept == [f"top:{i}" for i in sorted(np.argsort(-strengths)[:n_kept])]


@pytest.mark.parametrize(
    ("core", "message"),
    [(0.5, "leaves too little to rank: 1 of 2 top nodes"), (0, "above 0"), (99.9, "at most 1")],
)
def test_a_bad_core_is_refused(core, message):
    with pytest.raises(mb.InputError, match=message):
        mb.drop_small_nodes(mb.from_matrix([[50, 40], [5, 5]]), core=core)


def test_dropping_bottom_nodes_from_the_regions_alone_warns(G):
    regions = mb.drop_small_nodes(G, bottom=1e6)
    with pytest.warns(mb.DataWarning, match="dropped from the graph.*not from its reference"):
        mb.validated_subgraph(regions, "merca", rule="mean", reference=G)
    mb.validated_subgraph(regions, "merca", rule="mean", reference=regions)
