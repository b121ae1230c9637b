from contextlib import nullcontext

import numpy as np
import oracles
import pandas as pd
import pytest
from expecting import one_warning
from inputs import planted
from oracles import counts, graph_of, shuffled
from scipy import stats

import nx_maxent_bipartite as mb


def test_the_table_of_counts():
    G, _ = planted()
    table = mb.structure_table(G, n_samples=39, seed=0)
    assert table.observed.tolist() == pytest.approx(
        [mb.nestedness(G, method=name) for name in ("nodf", "wnodf")]
        + [mb.specialization(G), mb.modularity(G, seed=0)]
    )
    assert table.null_model.tolist() == ["bicm, exact degrees"] + ["poisson, exact strengths"] * 3
    assert table.p_value[["specialization", "modularity"]].tolist() == [0.05, 0.05]
    np.testing.assert_allclose(table.z_score, (table.observed - table.null_mean) / table.null_sd)
    pd.testing.assert_frame_equal(table, mb.structure_table(shuffled(G, 1), n_samples=39, seed=0))


@pytest.mark.parametrize("unit", [0.5, 1e4, 1e12, None])
def test_the_table_of_amounts_and_of_links(unit):
    table = oracles.matrix_of(planted()[0])
    G = graph_of(table * unit if unit else table > 0)
    with one_warning("^The weights vary too much.*counts=True") if unit == 1e4 else nullcontext():
        found = mb.structure_table(G, n_samples=39, seed=0)
    links_only = "bicm, exact degrees, links only" if unit else "bicm, exact degrees"
    assert found.null_model.tolist() == ["bicm, exact degrees", "none", "none", links_only]
    assert found.observed.modularity == pytest.approx(mb.modularity(G, weight=None, seed=0))
    assert found.p_value.isna().tolist() == [False, True, True, False]
    assert found.observed.isna().sum() == (0 if unit else 2)


@pytest.mark.parametrize("of_counts", [True, False])
@pytest.mark.slow
def test_each_row_holds_its_level_under_its_own_null(of_counts):
    rng, rejected = np.random.default_rng(0), []
    for seed in range(100):
        means = np.outer(rng.lognormal(0, 1, 6), rng.lognormal(0, 1, 10)) / 2
        table = rng.poisson(means + 0.1) if of_counts else oracles.links(7, 10, seed, 0.25)
        found = mb.structure_table(graph_of(table), n_samples=39, seed=seed)
        rejected.append(found.p_value <= 0.05)
    totals = pd.DataFrame(rejected).sum().drop(["nodf"] if of_counts else [])
    assert totals.max() <= stats.binom.ppf(0.99, 100, 0.05)


def test_the_counts_that_validation_kept_are_not_tested_as_events():
    G = graph_of(np.random.default_rng(0).poisson(4, (10, 20)))
    table = mb.structure_table(
        mb.validated_subgraph(G, "poisson", rule="mean"), n_samples=99, seed=0
    )
    assert table.null_model.tolist()[1:] == ["none", "none", "bicm, exact degrees, links only"]
    assert table.p_value.min() > 0.02


def test_a_long_run_is_announced_before_it_starts():
    G = graph_of(counts())
    with pytest.raises(mb.DataWarning, match=r"^The table may take minutes.*progress=True"):
        mb.structure_table(G, n_samples=10**6)


def test_empty_nodes_count_in_neither_the_observed_nor_the_rarefied_index():
    table = np.array([[9, 7, 1, 1], [8, 3, 0, 0], [2, 1, 6, 0], [1, 0, 0, 0]])
    padded = np.pad(table, [(0, 5), (0, 2)])
    found = mb.structure_table(mb.from_matrix(padded), n_samples=19, rarefy=True, seed=0)
    for index in ("nodf", "wnodf"):
        wanted = mb.nestedness(mb.from_matrix(table), method=index)
        assert found.loc[index, ["observed", "rarefied"]].tolist() == pytest.approx([wanted] * 2)
