"""An ecologist's questions of a synthetic web: preferred and avoided pairs, and nestedness."""

from functools import partial

import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb

# Synthetic visits follow abundance, but Bee 2 seeks out Plant 5, and Bee 1 shuns Plant 1.
rng = np.random.default_rng(1)
rates = 60 * np.outer(1 / np.arange(1, 13), 1 / np.arange(1, 26))
rates[4, 1], rates[0, 0] = 40, 0
plants, bees = [f"Plant {i}" for i in range(1, 13)], [f"Bee {i}" for i in range(1, 26)]
visits = pd.DataFrame(rng.poisson(rates), plants, bees)
G = mb.from_matrix(visits.rename_axis(index="plant", columns="pollinator"))

# Poisson takes each visit for an independent event.
columns = ["top", "bottom", "weight", "expected_weight", "q_value"]
preferred = mb.significance_table(G, "poisson").query("q_value <= 0.05")
print("Preferred", preferred[columns].to_string(index=False), sep="\n")
print("Avoided", mb.avoided_pairs(G)[columns].to_string(index=False), sep="\n")

# Generalists overlap with everyone, so nestedness must be set against a model that keeps degrees.
nodf = partial(mb.nestedness, method="nodf")
result = mb.ensemble_test(G, nodf, "bicm", exact=True, n_samples=499, seed=1)
print(f"NODF {result.observed:.2f}: z = {result.z_score:.1f}, p = {result.p_value:.2f}")

mb.plot.web(G, highlight=mb.validated_subgraph(G, "poisson")).figure.savefig("web.png")
print("Wrote web.png")
