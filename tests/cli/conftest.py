"""A synthetic panel, and a few of its top nodes as regions, saved for the command to read."""

import pytest
from commands import REGIONS

import nx_maxent_bipartite as mb


@pytest.fixture
def world():
    panel = mb.synthetic_trade_panel(20, 100, 5, seed=1)
    rows = mb.edge_table(panel).set_axis(["year", "land", "good", "value"], axis=1)
    rows.to_csv("world.csv", index=False)
    rows[rows.land.isin(REGIONS)].to_csv("regions.csv", index=False)
    return panel
