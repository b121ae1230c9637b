"""Regions against the world."""

import pickle

import datasets
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from expecting import one_warning
from inputs import rca
from oracles import SCORES, counts, graph_of, pairs, shuffled
from scipy import stats

import nx_maxent_bipartite as mb

TOTALS = {"c0": 1, "c1": 3, "elsewhere": 4}


def part_of(world, countries):
    """Without the products that these countries lack."""
    edges = world.edges(countries)
    return shuffled(world.edge_subgraph(edges), 0)


def by_pair(table):
    return table.set_index(["top", "bottom"]).sort_index()


@pytest.mark.filterwarnings("ignore:ECI is probably upside down", "ignore:ECI may not measure")
def test_a_part_of_the_world_gets_its_rows_of_the_worlds_tables(G):
    countries = ["C03", "C04", "C11"]
    part = part_of(G, countries)
    assert len(part) < 103
    found, wanted = (
        by_pair(mb.significance_table(x, "merca", reference=r)) for x, r in [(part, G), (G, None)]
    )
    columns = [name for name in SCORES if name != "q_value"]
    pd.testing.assert_frame_equal(found[columns], wanted.loc[countries, columns], rtol=1e-12)
    for options in ({}, {"more_complex": True, "high": "C01"}):
        pd.testing.assert_frame_equal(
            by_pair(mb.opportunities(part, countries, reference=G, **options)),
            by_pair(mb.opportunities(G, countries, **options)),
            rtol=1e-10,
        )


@pytest.mark.parametrize("unit", [1, 1e-200, 1e300])
def test_poisson_with_nodes_that_only_one_side_has(unit):
    G = graph_of([[30, 2, 8], [1, 9, 0]])
    with one_warning(r"^The reference lacks 1 bottom node \('c2'\), with 16% of the weight"):
        model = mb.fit_null_model(G, "poisson", reference=pd.Series(TOTALS) * unit)
    model = pickle.loads(pickle.dumps(model))
    means, weights = np.outer([40, 10], [1, 3, 4]) / 8, np.array([[30, 2, 0], [1, 9, 0]])
    np.testing.assert_allclose(model.expected_matrix(), np.insert(means, 2, np.nan, axis=1))
    assert (model.n_tests, model.n_parameters) == (6, 2)
    assert model.log_likelihood == pytest.approx(stats.poisson.logpmf(weights, means).sum())
    p = stats.poisson.sf(weights - 1, means)
    G.edges["r0", "c2"]["p_value"] = 0.5
    with one_warning("^The reference lacks"):
        mb.add_significance(G, model)
    assert G.edges["r0", "c2"] == {"weight": 8}
    assert G.edges["r1", "c1"]["q_value"] == pytest.approx(
        stats.false_discovery_control(p, axis=None)[4]
    )
    with one_warning("^The reference lacks"):
        avoided = mb.avoided_pairs(G, model)
    assert ("r0", "elsewhere") in set(zip(avoided.top, avoided.bottom, strict=True))
    assert G.graph["reference_nodes"] == 3
    mb.add_significance(G)
    assert "reference_nodes" not in G.graph


@pytest.mark.filterwarnings("ignore:The reference lacks")
@pytest.mark.filterwarnings("ignore::nx_maxent_bipartite.ConvergenceWarning")
def test_a_model_with_a_reference_serves_in_figures_and_tables():
    G = graph_of(counts())
    model = mb.fit_null_model(G, "merca", reference={f"c{j}": j for j in range(30)})
    for draw in (mb.plot.p_values, mb.plot.validated_matrix, mb.plot.weight_panels):
        draw(G, model).figure.canvas.draw()
    assert 0 < mb.misfit(G, model) < 1
    changes = mb.changed_edges(G, G, "merca", rule="mean", reference=(G, TOTALS))
    assert set(changes.bottom) <= set(TOTALS)
    assert len(changes)


def test_labels_match_across_ids_types_and_case():
    region = mb.from_matrix(pd.DataFrame([[3, 1], [1, 1]], [1, 2], [1, "Stone and glass"]))
    world = mb.from_matrix(pd.DataFrame([[1, 3, 4]], ["x"], ["1", "Stone And  Glass", "2"]))
    found = mb.significance_table(region, "merca", reference=world)
    assert found.expected_weight.tolist() == pytest.approx([0.5, 1.5, 0.25, 0.75])
    assert "bottom:2" in mb.fit_null_model(region, "merca", reference=world).bottom_nodes


def test_the_reference_is_turned_with_the_graph(G):
    products = [node for node in G if node.startswith("P")]
    found = mb.validated_subgraph(G, "merca", rule="mean", reference=G, nodes=products)
    assert pairs(found) == pairs(rca(G))


def test_bad_references():
    G = graph_of(counts())
    for model, reference, message in [
        ("biwcm", G, 'biwcm can.t take a reference.*model="merca"'),
        ("merca", {"x": 1}, "no bottom label with weight in common"),
        ("merca", {"c0": -1}, "total for 'c0' is -1"),
        ("merca", [1, 2], "must be a raw graph, or a dict"),
        ("merca", {2000: G}, "is a panel"),
        ("merca", rca(G), "^In the reference: The graph is already validated"),
        ("merca", nx.Graph(G.edges), "^In the reference: Node .* has no side"),
        (mb.fit_null_model(G, "merca"), G, "A fitted model can't take a reference"),
    ]:
        with pytest.raises(mb.InputError, match=message):
            mb.validated_subgraph(G, model, reference=reference)
    with pytest.raises(mb.InputError, match="need the reference's edges"):
        mb.opportunities(G, "r0", reference={f"c{j}": 1 for j in range(17)})
    model = mb.fit_null_model(G, "poisson", reference=G)
    with pytest.raises(mb.InputError, match="fitted with a reference"):
        mb.ensemble_test(G, len, model, exact=True)


@pytest.mark.parametrize("column", ["Section ID", "Section"])
def test_real_provinces_against_a_published_value(column):
    spain, world = (
        mb.read_table(datasets.path(f"formats/{name}.csv"), top, column, "Trade Value")
        for name, top in [("oec_spain", "Subnat Geography"), ("oec", "Country")]
    )
    with one_warning("^The reference lacks 1 bottom node"):
        table = mb.significance_table(spain, "merca", reference=world)
    assert (table.advantage >= 1).sum() == 324
    assert table.advantage[0] == pytest.approx(0.056114884106540884, rel=1e-14)
