"""How many kept links are false where the noise is log-normal, on synthetic graphs."""

import numpy as np

import nx_maxent_bipartite as mb

from .measuring import heading, quiet, row

TITLE = 'What "validated" means'
_MODELS = ("biwcm", "merca", "lognormal")
_SHAPE, _N_GRAPHS = (60, 200), 100


def under_log_normal_noise(inputs, slow):
    heading(TITLE, "Noise", *_MODELS)
    rng = np.random.default_rng(1)
    for sigma in (0.5, 1, 2):
        with quiet():
            shares = np.mean([_one_graph(sigma, rng) for _ in range(_N_GRAPHS)], axis=0)
        row(f"σ = {sigma}", *(f"{false:.0%} false, {found:.0%} found" for false, found in shares))  # noqa: RUF001


def _one_graph(sigma, rng):
    planted = rng.random(_SHAPE) < 0.02
    sizes = np.outer(rng.lognormal(0, 2, _SHAPE[0]), rng.lognormal(0, 1.3, _SHAPE[1]))
    G = mb.from_matrix(sizes * rng.lognormal(0, sigma, _SHAPE) * 10.0**planted)
    shares = []
    for model in _MODELS:
        kept = mb.significance_table(G, model).q_value.to_numpy().reshape(_SHAPE) <= 0.05
        shares.append([(kept & ~planted).sum() / max(kept.sum(), 1), kept[planted].mean()])
    return shares
