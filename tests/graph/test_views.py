from functools import partial

import networkx as nx
import oracles
import pytest
from inputs import rca
from oracles import graph_of

import nx_maxent_bipartite as mb


def test_writing_through_a_view(G):
    view, record = G.subgraph(set(G) - {"C01"}), dict(G.graph)
    G.__networkx_cache__["stale"] = 1
    mb.add_significance(view)
    wanted = mb.significance_table(view.copy()).set_index(["top", "bottom"]).p_value
    assert nx.get_edge_attributes(view, "p_value") == pytest.approx(wanted.to_dict())
    assert (G.graph, G.__networkx_cache__, view.graph["n_tests"] < 2000) == (record, {}, True)

    mb.add_significance(G)
    before = G.copy()
    with pytest.raises(mb.InputError, match=r"a view.*'p_value' from another run.*copy"):
        mb.add_significance(G.subgraph(set(G) - {"C01"}))
    assert nx.utils.graphs_equal(G, before)
    V = rca(G)
    mb.add_eci_pci(V)
    with pytest.raises(mb.InputError, match="nodes have a 'eci'"):
        mb.add_eci_pci(V.subgraph(set(V) - {"C01"}))
    with pytest.raises(mb.InputError, match="nodes have a 'eci'"):
        mb.add_eci_pci(nx.restricted_view(V, [], list(V.edges)[:3]))


def test_edges_that_share_one_dict():
    shared = {"weight": 1}

    class ThinGraph(nx.Graph):
        def edge_attr_dict_factory(self):
            return shared

    G = graph_of(oracles.links(6, 8, 0), ThinGraph)
    with pytest.raises(mb.InputError, match="share one attribute dict"):
        mb.add_significance(G, "bicm")
    found, wanted = (mb.validated_subgraph(H, "bicm", rule="mean") for H in (G, nx.Graph(G)))
    assert nx.utils.graphs_equal(found, wanted)
    assert shared == {"weight": 1}


def test_two_distant_edges_that_share_one_dict(G):
    first, *_, (u, v) = G.edges
    G._adj[u][v] = G._adj[v][u] = G.edges[first]
    with pytest.raises(mb.InputError, match="share one attribute dict"):
        mb.add_significance(G)


@pytest.mark.filterwarnings("ignore::nx_maxent_bipartite.DataWarning")
@pytest.mark.parametrize(
    ("add", "owners", "name"),
    [
        (partial(mb.add_fitness_complexity, method="damped"), "nodes", "fitness"),
        (mb.add_eci_pci, "nodes", "eci"),
        (partial(mb.add_modules, seed=0), "nodes", "participation"),
        (mb.add_specialization, "nodes", "specialization"),
        (mb.add_significance, "edges", "p_value"),
    ],
)
def test_disjoint_views_may_share_a_name(G, add, owners, name):
    V, name = rca(G), f"block_{name}"
    blocks = mb.modules(V, seed=0)[:3]
    # The loop may be run again, as in a notebook.
    for block in blocks * 2:
        add(V.subgraph(block), prefix="block_")
    for block in blocks:
        add(alone := rca(G).subgraph(block).copy(), prefix="block_")
        for key, value in getattr(alone, owners).items():
            assert getattr(V, owners)[key].get(name) == pytest.approx(value.get(name))
    with pytest.raises(mb.InputError, match="from another run"):
        add(V.subgraph(blocks[0] | blocks[1]), prefix="block_")
    add(V, prefix="block_")
    for whole in (V, V.copy()):
        with pytest.raises(mb.InputError, match="from another run"):
            add(whole.subgraph(blocks[0]), prefix="block_")
