import warnings

import networkx as nx
import pandas as pd
import pytest
from expecting import one_warning
from inputs import rca, reloaded
from oracles import pairs

import nx_maxent_bipartite as mb

SHRINKING = [rca, lambda G: mb.drop_small_nodes(G, top=1)]


def test_a_graph_stays_validated_when_it_is_scored_again(G):
    V = mb.validated_subgraph(G)
    with one_warning("already validated"):
        mb.significance_table(reloaded(V, "gexf"))
    for _ in range(2):
        with one_warning("already validated"):
            mb.add_significance(V, "merca")
    mb.proximity_graph(V)


def test_our_node_scores_do_not_outlive_their_edges(G):
    G.graph["rule"] = "presence"
    before = {node: dict(data) for node, data in G.nodes.items()}
    mb.add_fitness_complexity(G, method="stable")
    mb.add_eci_pci(G)
    G.remove_edge(*next(iter(G.edges)))
    V = rca(G)
    assert dict(V.nodes.items()) == before
    assert not {"fitness_method", "eci_method"} & set(V.graph)
    mb.add_eci_pci(G, prefix="raw_")
    with one_warning("^Node scores of other edges were copied: 'raw_eci'"):
        assert "raw_eci" in rca(G).nodes["C01"]


@pytest.mark.parametrize("shrink", SHRINKING)
def test_a_users_own_fitness_and_eci_stay(G, shrink):
    for name in ("fitness", "fitness_rank", "eci", "eci_rank", "pci", "module", "specialization"):
        nx.set_node_attributes(G, {node: i / 7 for i, node in enumerate(G)}, name)
    assert dict(shrink(G).nodes.items()) == dict(G.nodes.items())


@pytest.mark.parametrize("shrink", SHRINKING)
def test_scores_whose_record_was_lost_stay_with_a_warning(G, shrink):
    G.graph["rule"] = "presence"
    mb.add_modules(G, seed=0)
    mb.add_specialization(G)
    mb.add_eci_pci(G)
    G = reloaded(G, "gexf")
    with one_warning("^Node scores of other edges were copied: 'eci', 'module', 'specialization'"):
        assert dict(shrink(G).nodes.items()) == dict(G.nodes.items())


@pytest.mark.parametrize("name", ["value", None])
def test_an_unrelated_weight_of_zero_is_not_read_by_later_steps(G, name):
    clean = nx.MultiGraph(G)
    clean.add_edges_from(list(G.edges(data=True))[::3])
    if name is None:
        nx.set_edge_attributes(clean, 1, "weight")
    messy = clean.copy()
    for data in messy.edges.values():
        data.update(value=data["weight"], weight=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The sign of ECI is weak")
        assert mb.opportunities(messy, "C03", weight=name).equals(mb.opportunities(clean, "C03"))
    V = mb.validated_subgraph(messy, "merca", rule="mean", weight=name)
    assert pairs(mb.proximity_graph(V)) == pairs(mb.proximity_graph(rca(clean)))


def test_the_names_of_the_sides_follow_them_when_nodes_turns_the_graph():
    rows = pd.DataFrame({"land": list("aabb"), "crop": [1, 2, 1, 2], "tons": [9, 1, 2, 7]})
    G = mb.drop_small_nodes(mb.from_pandas(rows, "land", "crop", "tons", qualify=True), top=1)
    crops = ["bottom:1", "bottom:2"]
    for turned in (
        mb.validated_subgraph(G, "merca", rule="mean", nodes=crops),
        mb.drop_small_nodes(G, nodes=crops),
        mb.rarefy(G, 19, nodes=crops),
    ):
        assert (turned.graph["top_name"], turned.graph["bottom_name"]) == ("crop", "land")
        assert (turned.graph["min_bottom_strength"], turned.graph.get("min_strength")) == (1, None)
        assert set(mb.edge_table(turned).top) == {1, 2}
    assert set(mb.edge_table(G, nodes=crops).top) == {1, 2}
    assert mb.plot.validated_matrix(G, nodes=crops).get_ylabel().startswith("crop")


@pytest.mark.parametrize("rule", ["significance", "mean"])
@pytest.mark.parametrize("is_scored", [False, True])
def test_a_raw_graph_that_is_composed_with_a_validated_one_is_still_raw(G, rule, is_scored):
    if is_scored:
        mb.add_significance(G, "merca")
    V = mb.validated_subgraph(G, "merca", rule=rule)
    with pytest.warns(mb.DataWarning, match="The graph's weights are ignored"):
        mb.proximity_graph(nx.compose(G, V))
    mb.validated_subgraph(nx.compose(G, V), "merca")
    V.add_edge(*min(set(G.edges) - set(V.edges)), weight=1)
    mb.proximity_graph(V)
