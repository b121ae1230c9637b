import numpy as np
import oracles
import pandas as pd
import pytest
from inputs import rca
from oracles import dense_rca_and_density, graph_of, matrix_of

import nx_maxent_bipartite as mb


def test_opportunities_are_the_pairs_not_kept_with_the_nearest_first():
    table = matrix_of(mb.synthetic_trade_graph(20, 100, seed=1))
    G, (advantage, M, density) = graph_of(table), dense_rca_and_density(table)
    found = mb.opportunities(G, ["r5", "r2"])
    i, j = (found[side].str[1:].astype(int) for side in ("top", "bottom"))
    assert sorted(zip(i, j, strict=True)) == [
        (k, c) for k in (2, 5) for c in np.where(M[k] == 0)[0]
    ]
    assert found.equals(found.sort_values(["top", "density"], ascending=False, kind="stable"))
    eci, pci = oracles.atlas_vectors(M)
    wanted = [table[i, j], advantage[i, j], density[i, j], (pci[j] - eci.mean()) / eci.std()]
    np.testing.assert_allclose(found[["weight", "advantage", "density", "pci"]].T, wanted)
    upgrades = mb.opportunities(G, ["r5", "r2"], more_complex=True)
    pd.testing.assert_frame_equal(upgrades, found[pci[j] > eci[i]].reset_index(drop=True))


@pytest.mark.parametrize("threshold", [0.5, 2])
def test_the_threshold_decides_what_is_an_opportunity(threshold):
    table = matrix_of(mb.synthetic_trade_graph(20, 100, seed=1))
    advantage = dense_rca_and_density(table)[0]
    found = mb.opportunities(graph_of(table), "r5", threshold=threshold, high="r5")
    assert set(found.bottom) == {f"c{j}" for j in np.flatnonzero(advantage[5] < threshold)}


@pytest.mark.filterwarnings("ignore:ECI is probably upside down", "ignore:ECI may not measure")
def test_high_sets_the_sign_of_pci(G):
    eci = mb.eci_pci(rca(G)).eci
    usual, flipped = (mb.opportunities(G, "C01", high=x) for x in (eci.idxmax(), eci.idxmin()))
    pd.testing.assert_frame_equal(usual, mb.opportunities(G, "C01"))
    np.testing.assert_allclose(flipped[["pci", "cog"]], -usual[["pci", "cog"]])
