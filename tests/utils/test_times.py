"""One ordering of periods, in the reader and in every function that takes a panel."""

import datetime

import numpy as np
import pandas as pd
import pytest
from expecting import one_warning
from inputs import rca

import nx_maxent_bipartite as mb

IN_ORDER = [
    [datetime.date(year, 1, 1) for year in (2015, 2016, 2017, 2018)],
    ["Q3 2019", "Q4 2019", "Q1 2020", "Q2 2020"],
    ["March", "April", "May", "June"],
    ["Nov", "Dec", "Jan", "Feb"],
    ["2020-W51", "2020-W52", "2020-W53", "2021-W01"],
    ["2019-W51", "2019-W52", "2020-W01", "2020-W02"],
    [98, 99, 0, 1],
    [90, 95, 0, 5],
]


def panel_with(keys):
    graphs = mb.synthetic_trade_panel(12, 30, len(keys), seed=1).values()
    return dict(zip(keys, graphs, strict=True))


def newest_first(panel):
    return dict(reversed(panel.items()))


@pytest.mark.parametrize("keys", IN_ORDER)
def test_every_function_puts_the_periods_in_order(keys):
    panel = newest_first(panel_with(keys))
    by_year = mb.backtest(panel_with(range(2000, 2004)), 1)
    found = mb.backtest(panel, 1)
    assert found.time.unique().tolist() == keys[:-1]
    np.testing.assert_array_equal(found.entries, by_year.entries)
    # An uneven gap would warn, which fails the test.
    assert mb.backtest_persistence(panel).time.unique().tolist() == keys[1:-1]

    kept = {time: rca(G) for time, G in panel.items()}
    for V in kept.values():
        mb.add_fitness_complexity(V, method="stable")
    line = mb.plot.rank_history(kept, highlight=["C07"]).lines[-1]
    assert list(line.get_ydata()) == [kept[time].nodes["C07"]["fitness_rank"] for time in keys]
    assert (np.diff(line.get_xdata()) > 0).all()


def read(keys, column="year"):
    pd.DataFrame({column: keys[::-1], "a": "x", "b": "y"}).to_csv("in.csv", index=False)
    return mb.read_panel("in.csv", column, "a", "b")


@pytest.mark.parametrize("keys", IN_ORDER[1:])
def test_the_reader_has_the_same_order(keys):
    assert list(read(keys)) == keys


def test_uneven_numbers_are_not_taken_for_two_centuries_in_silence():
    assert list(read([0, 7, 14, 90], "day")) == [0, 7, 14, 90]
    with one_warning("years of two centuries.*four digits"):
        read(["97", "99", "00", "01"])


@pytest.mark.parametrize(
    ("column", "name"), [("plots", "plot"), ("species", "species"), ("year", None), ("week", None)]
)
def test_numbered_sites_are_marked_as_sites(column, name):
    assert read([1, 2, 3], column)[1].graph.get("site_name") == name


def test_months_that_were_stored_as_floats_are_evenly_spaced():
    panel = panel_with([201911.0, 201912.0, 202001.0, 202002.0])
    assert mb.persistent_subgraph(panel).graph["period"] == 202002.0
