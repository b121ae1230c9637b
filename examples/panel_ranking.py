"""Many years in, one workbook out: follow the fitness ranking over a panel (synthetic data)."""

import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb

# A synthetic file in which every flow drifts from year to year.
rng, years = np.random.default_rng(1), range(2018, 2023)
flows = mb.edge_table(mb.synthetic_trade_graph(30, 200, seed=1))
flows = flows.rename(columns={"top": "country", "bottom": "product"})
drift = rng.lognormal(0, 0.3, (len(years), len(flows))).cumprod(axis=0)
tables = [flows.assign(year=y, weight=flows.weight * d) for y, d in zip(years, drift, strict=True)]
pd.concat(tables).to_csv("panel.csv", index=False)

panel = mb.read_panel("panel.csv", "year", "country", "product", "weight")

# The mean rule leaves every country some products. Significant edges alone can be too few to rank.
kept = {year: mb.validated_subgraph(G, rule="mean") for year, G in panel.items()}
for V in kept.values():
    mb.add_fitness_complexity(V, method="stable")

# Ranks compare across years; fitness values don't.
countries = mb.node_table(kept).query("side == 'top'")
ranks = countries.pivot(index="label", columns="time", values="fitness_rank")
print("Fitness rank by year", ranks.sort_values(2022).head(8), sep="\n")

changes = mb.changed_edges(panel[2021], panel[2022], rule="mean")
print("The largest changes in 2022", changes.head().round(2).iloc[:, :7].to_string(), sep="\n")

mb.write_workbook(kept, "panel.xlsx")
mb.plot.rank_history(kept).figure.savefig("panel.png")
print("Wrote panel.xlsx and panel.png")
