import itertools

import datasets
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from expecting import one_warning
from inputs import rca
from oracles import counts, dense_rca_and_density, graph_of, shuffled

import nx_maxent_bipartite as mb


def slow_skill(values, entered):
    precision_sum, best, recall_before = 0, 0, 0
    for threshold in sorted(set(values), reverse=True):
        hits = entered[values >= threshold]
        precision, recall = hits.mean(), hits.sum() / entered.sum()
        precision_sum, recall_before = precision_sum + precision * (recall - recall_before), recall
        best = max(best, 2 * precision * recall / (precision + recall or 1))
    return [precision_sum, best]


@pytest.mark.parametrize("below", [1, 0.5])
def test_the_backtest_equals_a_slow_version(below):
    tables = {year: counts(9, 12, year) for year in (2003, 2001, 2002, 2004)}
    panel = {year: shuffled(graph_of(table), year) for year, table in tables.items()}
    panel[2003].remove_node("r8")
    tables[2003] = tables[2003][:8]
    own = {
        "dict": lambda G: nx.get_edge_attributes(G, "weight"),
        "frame": lambda G: nx.to_pandas_adjacency(G),
    }
    rows = []
    for year in (2001, 2002):
        advantage, M, density = dense_rca_and_density(tables[year])
        later = dense_rca_and_density(tables[year + 2])[1]
        pairs = [c for c in itertools.product(*map(range, later.shape)) if advantage[c] < below]
        entered = np.array([later[pair] for pair in pairs])
        for name, table in {
            "density": density.round(12),
            "advantage": advantage.round(12),
            "degrees": np.outer(M.sum(1), M.sum(0)),
            "chance": 0 * M,
            **dict.fromkeys(own, tables[year]),
        }.items():
            skill = slow_skill(np.array([table[pair] for pair in pairs]), entered)
            rows.append([year, name, len(pairs), int(entered.sum()), *skill])
    found = mb.backtest(panel, 2, below=below, scores=own)
    pd.testing.assert_frame_equal(found, pd.DataFrame(rows, columns=found.columns))


def test_what_the_backtest_refuses():
    panel = {year: graph_of(counts()) for year in (1, 2)}
    assert mb.backtest(panel, 1).average_precision.isna().all()
    for options, message in [
        ({"horizon": 2}, "2 periods, so none is 2 periods after"),
        ({"horizon": 1, "scores": [len]}, "dict of functions"),
        ({"horizon": 1, "scores": {"size": len}}, "In 1: The score 'size' gave no number"),
    ]:
        with pytest.raises(mb.InputError, match=message):
            mb.backtest(panel, **options)
    with one_warning("^This graph is already validated"):
        mb.backtest({year: rca(G) for year, G in panel.items()}, 1)


def test_real_patents_backtest():
    path = datasets.path("patents_panel.csv.gz")
    table = mb.backtest(mb.read_panel(path, "year", "country", "technology", "patents"))
    row = table.set_index(["time", "score"]).loc[2010, "advantage"]
    assert row.tolist()[:3] == pytest.approx([4129, 719, 0.2325], abs=5e-5)


def test_a_score_whose_sides_are_swapped_is_told():
    panel = {year: mb.from_matrix(counts(6, 9, year)) for year in (1, 2, 3)}

    def swapped(G):
        return mb.edge_table(G).pivot(index="bottom", columns="top", values="weight")

    with one_warning("^The score 'own' has numbers for pairs that the graph lacks"):
        mb.backtest(panel, 1, scores={"own": swapped})


@pytest.mark.parametrize("empty_in", [1, 2])
def test_a_node_of_zero_strength_in_either_period_is_no_candidate(empty_in):
    tables = {year: counts(9, 12, year) for year in (1, 2)}
    tables[empty_in][4] = tables[empty_in][:, 7] = 0
    has_weight = np.outer(tables[empty_in].sum(1), tables[empty_in].sum(0)) > 0
    first = tables[1]
    below = first * first.sum() < np.outer(first.sum(1), first.sum(0))
    found = mb.backtest({year: graph_of(table) for year, table in tables.items()}, 1)
    assert set(found.candidates) == {(below & has_weight).sum()}


def test_a_pair_with_no_custom_score_comes_after_negative_scores():
    panel = {year: graph_of(counts(9, 12, year)) for year in (1, 2)}
    scores = {
        "positive": lambda G: nx.get_edge_attributes(G, "weight"),
        "negative": lambda G: {(u, v): w - 1e6 for u, v, w in G.edges(data="weight")},
    }
    found = mb.backtest(panel, 1, scores=scores).set_index("score").average_precision
    assert found["negative"] == found["positive"]


def test_regions_are_tested_with_the_worlds_density():
    world = mb.synthetic_trade_panel(15, 40, 2, seed=4)
    first, later = (matrix_by_label(G) for G in world.values())
    chosen = ["C02", "C05", "C11"]
    # The regions lack some products altogether, and have another unit.
    regions = {
        time: mb.from_pandas(
            mb.edge_table(G).query(f"top in {chosen}").eval("weight = weight / 7"),
            *("top", "bottom", "weight"),
        )
        for time, G in world.items()
    }
    assert len(regions[2015]) < 43
    found = mb.backtest(regions, 1, reference=world).set_index("score")

    advantage, *_, density = dense_rca_and_density(first.values)
    after = dense_rca_and_density(later.values)[0]
    rows = first.index.isin(chosen)
    candidates = advantage[rows] < 1
    entered = (after[rows] >= 1)[candidates]
    scores = density[rows][candidates]
    precision = [entered[scores >= score - 1e-12].mean() for score in scores[entered]]
    assert found.loc["density", ["candidates", "entries"]].tolist() == [len(entered), sum(entered)]
    assert found.average_precision["density"] == pytest.approx(np.mean(precision))
    with pytest.raises(mb.InputError, match="not only its totals"):
        mb.backtest(regions, 1, reference=first.sum())


def matrix_by_label(G):
    return mb.edge_table(G).pivot(index="top", columns="bottom", values="weight").fillna(0)
