"""
Groups of similar countries
===========================

Project a validated synthetic graph on to its countries, find communities, and write a Gephi file.
"""

import networkx as nx
import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb

# Synthetic exports of three regions, each of which favours its own third of the products.
rng = np.random.default_rng(1)
countries = [f"{region}{i:02}" for i in range(1, 16) for region in ("North", "East", "South")]
products = [f"P{i:03}" for i in range(600)]
favoured = np.arange(45)[:, None] % 3 == np.arange(600) % 3
sizes = np.outer(rng.lognormal(0, 1, 45), rng.lognormal(0, 1, 600))
exports = sizes * rng.lognormal(0, 1, sizes.shape) * np.where(favoured, 4, 1)
G = mb.from_matrix(pd.DataFrame(exports, countries, products))

V = mb.validated_subgraph(G, "merca", rule="mean")
P = mb.validated_projection(V)
print(f"{P.size()} of {P.graph['n_tests']} pairs of countries share significantly many products")

communities = nx.community.louvain_communities(P, weight="neg_log10_p", seed=1)
for number, members in enumerate(sorted(communities, key=min), 1):
    nx.set_node_attributes(P, dict.fromkeys(members, number), "community")
    print(f"Community {number}: {len(members)} countries, {min(members)} to {max(members)}")

mb.write_gephi(P, "countries.gexf", color_by="community", rescale=True)
print("Wrote countries.gexf")
