"""The command's usual recipes, on small synthetic files, as each release has run them."""

import shlex

import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb
from nx_maxent_bipartite.cli import main

_TRADE = "--top country --bottom product --weight value"
_RCA = "--model merca --rule mean --method stable"
_VISITS = "visits.csv --top plant --bottom bee --weight visits --model poisson"
# Each output, and the flags that write it.
RECIPES = {
    "standing_out.xlsx": f"trade.csv {_TRADE} --where year=2015 --alpha 0.5 --compare-models",
    "ranks.xlsx": f"trade.csv {_TRADE} --by year {_RCA} --eci --intervals --focus C07",
    "lasting.xlsx": f"trade.csv {_TRADE} --by year --persistent --method stable --all-edges",
    "regions.csv": f"provinces.csv {_TRADE} --by year --reference trade.csv --rule mean",
    "web.xlsx": f"{_VISITS} --where site=heath --modules --structure --method stable",
    "sites.xlsx": f"{_VISITS} --by site --no-ranking --rarefy",
}


def write_inputs():
    trade = mb.edge_table(mb.synthetic_trade_panel(14, 40, 4, seed=9))
    trade = trade.set_axis(["year", "country", "product", "value"], axis=1)
    trade.to_csv("trade.csv", index=False)
    trade[trade.country < "C04"].to_csv("provinces.csv", index=False)

    rng = np.random.default_rng(1)
    means = np.kron([[4, 0.3], [0.3, 3]], np.ones((2, 3)))
    labels = list("abcd"), list("uvwxyz")
    sites = {
        name: mb.from_matrix(pd.DataFrame(rng.poisson(effort * means), *labels))
        for name, effort in [("heath", 1), ("marsh", 2)]
    }
    visits = mb.edge_table(sites).set_axis(["site", "plant", "bee", "visits"], axis=1)
    visits.to_csv("visits.csv", index=False)


def run(output):
    return main(shlex.split(f"{RECIPES[output]} -o {output}"))
