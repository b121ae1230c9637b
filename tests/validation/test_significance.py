import copy

import networkx as nx
import numpy as np
import pytest
from expecting import one_warning
from hypothesis import given
from hypothesis import strategies as st
from oracles import MODELS, SCORES, adjusted, counts, graph_of, matrix_of, pairs, seeds

import nx_maxent_bipartite as mb


@pytest.mark.parametrize("correction", ["fdr", "fdr_by", "holm", "bonferroni", "none"])
@given(seed=seeds, name=st.sampled_from(MODELS), alpha=st.sampled_from([0.01, 0.05, 0.6]))
def test_corrections_count_absent_pairs(correction, seed, name, alpha):
    table = counts(seed=seed)
    G = graph_of(table)
    mb.add_significance(G, name)
    p = np.where(table > 0, matrix_of(G, "p_value"), 1).ravel()
    V = mb.validated_subgraph(G, name, alpha=alpha, correction=correction)
    kept = matrix_of(V).ravel() > 0
    np.testing.assert_array_equal(kept, adjusted(p, correction) <= alpha)
    np.testing.assert_array_equal(kept, p <= V.graph["p_threshold"])
    small = p[p <= alpha]
    level = mb.p_value_threshold(small, table.size, alpha=alpha, correction=correction)
    assert level == V.graph["p_threshold"]
    linked = table.ravel() > 0
    np.testing.assert_allclose(matrix_of(G, "q_value").ravel()[linked], adjusted(p, "fdr")[linked])


@pytest.mark.parametrize("threshold", [0.5, 1, 2])
def test_mean_rule_under_merca_is_balassas_rca(threshold):
    table = counts()
    rca = table / table.sum(1, keepdims=True) / (table.sum(0) / table.sum())
    V = mb.validated_subgraph(graph_of(table), "merca", rule="mean", threshold=threshold)
    np.testing.assert_allclose(matrix_of(V, "advantage"), rca * (rca >= threshold))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("table", [np.full((7, 11), 3), [[1, 70, 3000]]])
def test_weight_equal_to_the_mean_is_kept(name, table):
    assert mb.validated_subgraph(graph_of(table), name, rule="mean").size() == np.size(table)


def test_logarithm_ranks_edges_whose_p_underflows():
    G = graph_of(np.diag([1, 2, 1e6]))
    mb.add_significance(G, "merca_c")
    first, second = G.edges["r0", "c0"], G.edges["r1", "c1"]
    assert first["p_value"] == second["p_value"] == 0
    assert first["neg_log10_p"] == pytest.approx((1e6 + 3) / np.log(10))
    assert second["neg_log10_p"] == pytest.approx(first["neg_log10_p"] / 2)


def test_table_equals_the_attributes():
    G = graph_of(counts())
    table = mb.significance_table(G)
    assert list(table) == ["top", "bottom", "weight", *SCORES]
    assert "p_value" not in G.edges["r0", "c0"]
    mb.add_significance(G)
    rows = table.set_index(["top", "bottom"]).to_dict("index")
    assert rows == {(u, v): data for u, v, data in G.edges(data=True)}


def test_subgraph_is_complete_and_independent():
    G = graph_of(np.ones((20, 20)) + 50 * np.eye(20))
    G.add_node("idle", bipartite=0, colour="red")
    G.edges["r0", "c0"]["year"] = 2015
    before = copy.deepcopy(G)
    V = mb.validated_subgraph(G)
    assert dict(V.nodes(data=True)) == dict(G.nodes(data=True))
    assert set(V.edges["r0", "c0"]) == {"weight", "year", *SCORES}
    assert V.graph == {
        "null_model": "biwcm_d",
        "n_tests": 400,
        "rule": "significance",
        "alpha": 0.05,
        "correction": "fdr",
        "p_threshold": 0.05 * 20 / 400,
    }
    V.edges["r0", "c0"]["year"] = V.nodes["idle"]["colour"] = None
    assert nx.utils.graphs_equal(G, before)


@pytest.mark.filterwarnings("ignore:This graph is already validated")
def test_a_second_call_replaces_the_first_and_a_prefix_keeps_both():
    V = mb.validated_subgraph(graph_of(counts()), "merca", rule="mean")
    first = dict(next(iter(V.edges.values())))
    mb.add_significance(V, "biwcm_c", prefix="b_")
    assert first.items() <= next(iter(V.edges.values())).items()
    assert (V.graph["null_model"], V.graph["b_null_model"]) == ("merca_d", "biwcm_c")
    mb.add_significance(V, "biwcm_c")
    assert all(data["p_value"] == data["b_p_value"] for data in V.edges.values())
    assert "rule" not in V.graph


def test_networkx_cache_is_cleared():
    G = graph_of(counts())
    G.__networkx_cache__["stale"] = 1
    mb.add_significance(G)
    assert not G.__networkx_cache__


def test_a_fitted_model_serves_in_any_order_of_nodes_and_sides():
    G = graph_of(counts())
    wanted = pairs(mb.validated_subgraph(G, rule="mean"))
    model = mb.fit_null_model(G, nodes=[n for n in G if n.startswith("c")])
    assert pairs(mb.validated_subgraph(G, model, rule="mean")) == wanted


@pytest.mark.parametrize(("fitted", "used"), [((5, 5), (6, 5)), ((5, 6), (5, 5))])
def test_a_model_of_other_nodes_is_refused(fitted, used):
    model = mb.fit_null_model(graph_of(counts(*fitted)))
    with pytest.raises(mb.InputError, match=r"fitted to other nodes.*'[rc]5'"):
        mb.add_significance(graph_of(counts(*used)), model)


@pytest.mark.parametrize(
    "option",
    [{"model": "gravity"}, {"rule": "rca"}, {"alpha": 5}, {"correction": "bh"}, {"threshold": -1}],
)
def test_bad_options_are_named(option):
    with pytest.raises(mb.InputError, match=f"{next(iter(option))} must be"):
        mb.validated_subgraph(graph_of(counts()), **option)


@pytest.mark.parametrize("options", [{"threshold": 2}, {"rule": "mean", "alpha": 0.01}])
def test_an_option_of_the_other_rule_warns(options):
    with pytest.warns(mb.DataWarning, match="no effect") as caught:
        mb.validated_subgraph(graph_of(counts()), **options)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("p", "message"),
    [
        ([1.5], "0 to 1"),
        ([np.nan], "0 to 1"),
        ([True], "0 to 1"),
        (["0.1"], "0 to 1"),
        ([0.1] * 3, "3 p-values for 2"),
    ],
)
def test_threshold_refuses_what_are_no_p_values(p, message):
    with pytest.raises(mb.InputError, match=message):
        mb.p_value_threshold(p, n_tests=2)


@pytest.mark.parametrize("name", MODELS)
def test_explicit_zeros_change_no_score(name):
    table = np.pad(counts(4, 5), (0, 20))
    sparse, full = graph_of(table), graph_of(table + 1)
    for data in full.edges.values():
        data["weight"] -= 1
    for G in (sparse, full):
        mb.add_significance(G, name)
    assert all(full.edges[edge] == data for edge, data in sparse.edges.items())
    assert {data["q_value"] for data in full.edges.values() if not data["weight"]} == {1}


@pytest.mark.parametrize(
    "call",
    [
        *(mb.validated_subgraph, mb.significance_table, mb.misfit),
        *(mb.plot.p_values, mb.plot.validated_matrix, mb.plot.weight_panels),
        lambda G, *model: mb.changed_edges(G, G, *model),
    ],
)
def test_the_default_model_does_not_silently_replace_a_recorded_one(G, call):
    mb.add_significance(G)
    call(G)
    model = mb.add_significance(G, "lognormal")
    with one_warning(
        "^The graph was scored with lognormal, but this call fits the default, biwcm_c"
    ):
        call(G)
    call(G, "biwcm")
    call(G, model)


def test_a_recorded_reference_is_not_dropped_in_silence(G):
    world = mb.synthetic_trade_graph(30, 100, seed=2)
    model = mb.add_significance(G, "merca", reference=world)
    for arguments in [(), ("merca",)]:
        with one_warning("^The graph was scored with merca_c against a reference"):
            mb.validated_subgraph(G, *arguments)
    for other in (model, "biwcm", mb.fit_null_model(G, "merca")):
        mb.validated_subgraph(G, other)
    mb.validated_subgraph(G, "merca", reference=world)
