"""Slow, obvious versions of what the package computes, and inputs to try them on."""

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy import optimize
from scipy.stats import false_discovery_control

MODELS = ["biwcm_c", "biwcm_d", "merca_c", "merca_d"]
DEGREE_MODELS = ["bicrema_c", "bicrema_d", "biecm_c", "biecm_d"]
ALL_MODELS = [*MODELS, *DEGREE_MODELS, "poisson", "lognormal", "bicm"]
SCORES = ["expected_weight", "advantage", "p_value", "q_value", "neg_log10_p"]

seeds = st.integers(0, 2**32 - 1)


def graph_of(matrix, kind=nx.Graph):
    """Nodes r0, r1, ... and c0, c1, ..., built without the package."""
    matrix = np.asarray(matrix, dtype=float)
    G = kind()
    G.add_nodes_from((f"r{i}" for i in range(matrix.shape[0])), bipartite=0)
    G.add_nodes_from((f"c{j}" for j in range(matrix.shape[1])), bipartite=1)
    for i, j in np.argwhere(matrix):
        G.add_edge(f"r{i}", f"c{j}", weight=float(matrix[i, j]))
    return G


def matrix_of(G, attribute="weight"):
    top, bottom = ([n for n, s in G.nodes(data="bipartite") if s == side] for side in (0, 1))
    table = nx.to_numpy_array(G, top + bottom, weight=attribute)
    return table[: len(top), len(top) :]


def pairs(G):
    return {frozenset(edge) for edge in G.edges()}


def shuffled(G, seed):
    rng = np.random.default_rng(seed)
    nodes, edges = list(G.nodes(data=True)), list(G.edges(data=True))
    H = nx.Graph()
    H.add_nodes_from(nodes[i] for i in rng.permutation(len(nodes)))
    H.add_edges_from(edges[i] for i in rng.permutation(len(edges)))
    return H


def counts(n=12, m=17, seed=0):
    """Heavy-tailed whole numbers, with zeros but no empty line."""
    rng = np.random.default_rng(seed)
    sizes = np.outer(rng.lognormal(0, 1, n), rng.lognormal(0, 1, m))
    table = np.floor(sizes * rng.lognormal(0, 1.6, (n, m)))
    table[:, 0] += 1
    table[0] += 1
    return table


def links(n, m, seed, fill=0.4):
    """A 0/1 matrix with uneven degrees, and maybe empty or full lines."""
    rng = np.random.default_rng(seed)
    odds = np.outer(rng.lognormal(0, 1, n), rng.lognormal(0, 1, m)) * fill / (1 - fill)
    return (rng.random((n, m)) < odds / (1 + odds)).astype(float)


def mean_of_rate(z, model):
    return 1 / np.expm1(z) if model.endswith("_d") else 1 / z


def expected(table, model):
    """Balassa's formula, or the BiWCM by bisection on one multiplier at a time."""
    s, sigma = table.sum(1), table.sum(0)
    if model.startswith("merca"):
        return np.outer(s, sigma) / table.sum()

    def solve(other, strength):
        gaps = other - other.min()
        log_rate = optimize.brentq(
            lambda t: mean_of_rate(np.exp(t) + gaps, model).sum() - strength, -40, 6, xtol=1e-15
        )
        return np.exp(log_rate) - other.min()

    eta = np.ones(len(sigma))
    for _ in range(5000):
        theta = np.array([solve(eta, strength) for strength in s])
        eta = np.array([solve(theta, strength) for strength in sigma])
        means = mean_of_rate(theta[:, None] + eta, model)
        if np.allclose(means.sum(1), s, rtol=1e-11, atol=0):
            return means
    raise AssertionError("the oracle did not converge")


def strength_error(model, top, bottom):
    """The largest relative error of a strength, by direct sums over all pairs."""
    means = model.expected_matrix().to_numpy()
    found, wanted = np.concatenate([means.sum(1), means.sum(0)]), np.concatenate([top, bottom])
    assert not found[wanted == 0].any()
    return np.abs(found[wanted > 0] / wanted[wanted > 0] - 1).max()


def adjusted(p, correction):
    if correction.startswith("fdr"):
        return false_discovery_control(p, method="by" if correction == "fdr_by" else "bh")
    if correction == "holm":
        stepped = np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1))
        return stepped[np.argsort(np.argsort(p))]
    return p * (len(p) if correction == "bonferroni" else 1)


def link_chances(M):
    """The BiCM by plain iteration, for a matrix in which no link is forced."""
    x, y = np.ones(M.shape[0]), np.ones(M.shape[1])
    for _ in range(100_000):
        x = M.sum(1) / (y / (1 + np.outer(x, y))).sum(1)
        y = M.sum(0) / (x[:, None] / (1 + np.outer(x, y))).sum(0)
        chances = 1 - 1 / (1 + np.outer(x, y))
        if np.allclose(chances.sum(1), M.sum(1), rtol=1e-13, atol=0):
            return chances
    raise AssertionError("the oracle did not converge")


def log_upper_tails(chances):
    """ln P(X >= k) for k = 0, 1, ..., by adding one trial at a time."""
    log_mass = np.zeros(1)
    with np.errstate(divide="ignore"):
        for chance in chances:
            missed, hit = log_mass + np.log1p(-chance), log_mass + np.log(chance)
            log_mass = np.logaddexp(np.append(missed, -np.inf), np.append(-np.inf, hit))
    return np.logaddexp.accumulate(log_mass[::-1])[::-1]


def connected_links(n, m):
    M = links(n, m, seed=0, fill=0.15)
    M[0] = M[:, 0] = 1
    return M


def atlas_vectors(M):
    """ECI and PCI before scaling, from the dense product-to-product walk."""
    to_product, to_country = M / M.sum(1, keepdims=True), M / M.sum(0)
    values, vectors = np.linalg.eig(to_country.T @ to_product)
    pci = vectors[:, np.argsort(values.real)[-2]].real
    pci *= np.sign(np.corrcoef(to_product @ pci, M.sum(1))[0, 1])
    return to_product @ pci, pci


CONTINUOUS = [name for name in ALL_MODELS if name.endswith("_c") or name == "lognormal"]


WITH_ZEROS = [name for name in ALL_MODELS if name not in ("biwcm_c", "merca_c")]


def dense_rca_and_density(table):
    advantage = table * table.sum() / np.outer(table.sum(1), table.sum(0))
    M = (advantage >= 1) * 1.0
    proximity = M.T @ M / np.maximum.outer(M.sum(0), M.sum(0))
    return advantage, M, M @ proximity / proximity.sum(0)


def dense_damped(M, gamma=0.9):
    """Fitness and complexity of a matrix with no empty row or column, by the plain formula."""
    fitness = np.ones(len(M))
    for _ in range(3_000):
        complexity = (M.T @ fitness**-gamma) ** -gamma
        complexity /= complexity.mean()
        previous, fitness = fitness, M @ complexity / (M @ complexity).mean()
        if np.allclose(fitness, previous, rtol=1e-14, atol=0):
            break
    return fitness, complexity
