"""
From a trade panel to a report
==============================

Read several years of exports, find the advantages that last, rank the countries, and write a page
that a colleague can read.
"""

# %%
# Read the file
# -------------
# The file has a row for each year, country and product. Here it is synthetic. With your own file,
# skip the first two statements, and pass your own column names.
import matplotlib.pyplot as plt

import nx_maxent_bipartite as mb

rows = mb.edge_table(mb.synthetic_trade_panel(40, 200, 6, seed=1))
rows.rename(columns={"time": "year", "top": "country", "bottom": "product"}).to_csv("panel.csv")

panel = mb.read_panel("panel.csv", "year", "country", "product", "weight")
country, last_year = "C07", max(panel)

# %%
# Real data often include tiny countries and products, for which a single record gives an enormous
# RCA. Keep the core, which holds 99.9% of the weight on each side.
core = mb.drop_small_nodes(panel, core=0.999)

# %%
# What does the country export?
# -----------------------------
# The orange tiles are the products with an RCA above 1, whose share of the country's exports is
# higher than their share of the world's.
mb.plot.basket(panel[last_year], country)

# %%
# Which advantages will last?
# ---------------------------
# ``persistent_subgraph`` keeps those that are likely to be there next year. The aim is that only
# 5% of each country's will lapse, and the backtest shows how well that was met in earlier years. It
# compares them with ``all`` pairs of RCA >= 1, and with the same number of the ``highest`` RCA.
lasting = mb.persistent_subgraph(panel, per_node=True)
print(f"{country} has {lasting.degree(country)} persistent advantages")
record = mb.backtest_persistence(panel, per_node=True)
totals = record.groupby("selection")[["kept", "lapsed"]].sum()
print(totals.assign(lapse_rate=totals.lapsed / totals.kept).round(3))
mb.plot.persistence(record)

# %%
# How do the countries rank?
# --------------------------
# Rankings use all the edges with RCA >= 1. Ranks can be compared between years, but fitness values
# can't.
kept = {year: mb.validated_subgraph(G, "merca", rule="mean") for year, G in core.items()}
for V in kept.values():
    mb.add_fitness_complexity(V, method="damped")
mb.plot.rank_history(kept, highlight=[country])

# %%
# Write the report
# ----------------
# ``analyze`` takes all these steps in one call. Its page holds these figures and more, with
# sentences that explain them, and its workbook has the full tables. If your labels are codes, call
# ``add_names`` first.
result = mb.analyze(panel)
result.write("report.html", focus=country)
result.write("panel.xlsx", focus=country)
plt.show()
