"""An ecologist's questions of a synthetic web: its structure, its modules, and preferred pairs."""

import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb

# Synthetic visits follow abundance, within three guilds that seldom mix.
rng = np.random.default_rng(1)
same_guild = np.arange(12)[:, None] % 3 == np.arange(24) % 3
rates = 60 * np.outer(1 / np.arange(1, 13), 1 / np.arange(1, 25)) ** 0.6
plants, bees = [f"Plant {i}" for i in range(1, 13)], [f"Bee {i}" for i in range(1, 25)]
visits = pd.DataFrame(rng.poisson(rates * np.where(same_guild, 1, 0.04)), plants, bees)
G = mb.from_matrix(visits.rename_axis(index="plant", columns="pollinator"))

print(mb.structure_table(G, seed=1).round(3).to_string())

modules = mb.add_modules(G, seed=1)
mb.add_specialization(G)
print(f"{len(modules)} modules; the species that most connect them:")
roles = mb.node_table(G)[["label", "module", "participation", "module_z", "specialization"]]
print(roles.nlargest(3, "participation").round(2).to_string(index=False))

# Poisson takes each visit for an independent event.
V, columns = mb.validated_subgraph(G, "poisson"), ["top", "bottom", "weight", "expected_weight"]
for title, table in [("Preferred", mb.edge_table(V)), ("Avoided", mb.avoided_pairs(G))]:
    print(title, table.nsmallest(3, "p_value")[columns].round(1).to_string(index=False), sep="\n")

mb.plot.modules(G).figure.savefig("modules.png")
mb.plot.web(G, highlight=V, legend="preferred").figure.savefig("web.png")
print("Wrote modules.png and web.png")
