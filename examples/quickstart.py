"""
Quick start
===========

Validate the edges of a synthetic graph, rank the countries, and save the result.
"""

import networkx as nx

import nx_maxent_bipartite as mb

G = mb.synthetic_trade_graph(seed=1)
model = mb.add_significance(G)
V = mb.validated_subgraph(G, model)
# Few links are significant, so the ranking uses all those with RCA >= 1.
rca = mb.validated_subgraph(G, "merca", rule="mean")
ranking = mb.add_fitness_complexity(rca, method="damped")
nx.write_graphml(rca, "advantage.graphml")

planted = [(u, v) for u, v, mark in G.edges(data="planted") if mark]
recovered = sum(V.has_edge(u, v) for u, v in planted)

print(f"Synthetic trade: {len(model.top_nodes)} countries, {len(model.bottom_nodes)} products")
print(f"Model: {model.name}, strengths met to {model.residual:.0e}")
print(f"Significant edges: {V.size():,} of {G.size():,} (RCA >= 1 keeps {rca.size():,})")
print(f"Planted specialisations recovered: {recovered} of {len(planted)}")
print("Top fitness:", ", ".join(f"{c} ({f:.2f})" for c, f in ranking.fitness.nlargest(5).items()))
print("Wrote advantage.graphml")
