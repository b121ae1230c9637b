"""Write a validated synthetic graph for Gephi: two ranked columns, coloured by side."""

import nx_maxent_bipartite as mb

V = mb.validated_subgraph(mb.synthetic_trade_graph(seed=1))
mb.add_fitness_complexity(V, method="stable")
mb.write_gephi(V, "advantage.gexf", rescale=True)
print(f"Wrote advantage.gexf with {len(V)} nodes and {V.size()} edges")
