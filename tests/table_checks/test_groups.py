import numpy as np
import pandas as pd
import pytest
from expecting import one_warning

import nx_maxent_bipartite as mb


def table_of(labels, seed=0):
    values = np.random.default_rng(seed).lognormal(4, 1, (len(labels), 20)).round() + 1
    return pd.DataFrame(values, pd.Index(labels, name="area"), pd.Index(range(20), name="crop"))


def long(table):
    return table.add_prefix("c").stack().rename("value").reset_index()


@pytest.mark.parametrize(
    ("group", "members"),
    [
        ("EU", "AT BE DE"),
        ("OECD", "USA JPN FRA"),
        ("EA", "Spain Italy France"),
        ("G20", "BR IN US"),
    ],
)
def test_a_group_of_countries_beside_its_members(group, members):
    table = long(table_of([*members.split(), "XK", "TV", group]))
    with one_warning(f"^'{group}' is the usual code of a group of countries"):
        mb.from_pandas(table, "area", "crop", "value")


@pytest.mark.parametrize("labels", ["EU US CN JP IN", "EA UBI SONY DE"])
def test_a_group_without_its_members_is_an_ordinary_node(labels):
    mb.from_pandas(long(table_of(labels.split())), "area", "crop", "value")


@pytest.mark.parametrize("sides", [("area", "crop"), ("crop", "area")])
def test_a_total_that_only_some_periods_have(sides):
    years = {year: table_of(list("ABCDEFG"), year) for year in range(2015, 2021)}
    years[2020].loc["Realm"] = years[2020].sum()
    rows = pd.concat(long(table).assign(year=year) for year, table in years.items())
    rows.to_csv("crops.csv", index=False)
    with one_warning("^'Realm' looks like the sum"):
        mb.read_panel("crops.csv", "year", *sides, "value")
    mb.read_panel("crops.csv", "year", *sides, "value", exclude=["Realm"])
