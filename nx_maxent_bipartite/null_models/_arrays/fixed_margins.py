"""Random graphs with exactly the given degrees, or exactly the given strengths."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._arrays import BOTTOM, TOP, Edges, Floats, Ints

# Chains run in batches of about this many edges, so that their array fits in the CPU cache.
_BATCH_EDGES = 1 << 15
_MIN_ROUNDS = 8
_MAX_ROUNDS = 4096
# Stop once doubling the rounds raises the number of moved links by at most this share.
_PLATEAU = 0.01


class _Chains(NamedTuple):
    """Copies of a graph, stored as one disjoint union with consecutive node numbers."""

    ends: tuple[Ints, Ints]
    shape: tuple[int, int]
    n_copies: int

    @classmethod
    def of(cls, rows: Ints, columns: Ints, shape: tuple[int, int], n_copies: int) -> "_Chains":
        copy = np.arange(n_copies)[:, None]
        ends = (copy * shape[0] + rows).ravel(), (copy * shape[1] + columns).ravel()
        return cls(ends, shape, n_copies)

    def graphs(self) -> Iterator[tuple[Ints, Ints]]:
        rows, columns = (self.ends[s].reshape(self.n_copies, -1) % self.shape[s] for s in (0, 1))
        return zip(rows, columns, strict=True)

    def advance(self, sides: list[int], rng: np.random.Generator) -> "_Chains":
        ends = list(self.ends)
        for side in sides:
            order = np.tile(np.arange(self.shape[side]), (self.n_copies, 1))
            ends[side], ends[1 - side] = _curveball_round(
                ends[side], ends[1 - side], rng.permuted(order, axis=1), rng
            )
        return self._replace(ends=(ends[TOP], ends[BOTTOM]))


def curveball_samples(edges: Edges, n_samples: int, rng: np.random.Generator) -> Iterator[Edges]:
    """Sample uniformly from the graphs with these degrees, by the Curveball algorithm.

    The chain runs backwards from the graph to a start state, then forwards once per sample. Under
    the null hypothesis the graph and the samples are then exchangeable, even if the chain mixes
    slowly (Besag and Clifford 1989).
    """
    top, rows = np.unique_inverse(edges.rows)
    bottom, columns = np.unique_inverse(edges.columns)
    shape = (len(top), len(bottom))
    batch = max(_BATCH_EDGES // len(rows), 1)
    sides = [TOP, BOTTOM] * (_mixing_rounds(rows, columns, shape, batch, rng) // 2)
    (start_state,) = _Chains.of(rows, columns, shape, 1).advance(sides[::-1], rng).graphs()
    for done in range(0, n_samples, batch):
        chains = _Chains.of(*start_state, shape, min(batch, n_samples - done))
        for i, j in chains.advance(sides, rng).graphs():
            yield Edges(top[i], bottom[j], np.ones(len(i)))


def patefield_samples(
    top: Floats, bottom: Floats, n_samples: int, rng: np.random.Generator
) -> Iterator[Edges]:
    """Sample contingency tables with these integer margins, by Patefield's algorithm."""
    from scipy.stats import random_table  # slow to import, and only this needs it

    rows = np.flatnonzero(top)
    columns = np.flatnonzero(bottom)
    distribution = random_table(top[rows].astype(np.int64), bottom[columns].astype(np.int64))
    # A single row or column allows only one table, which SciPy gets wrong.
    is_fixed = 1 in (len(rows), len(columns))
    for _ in range(n_samples):
        if is_fixed:
            table = distribution.mean().round()
        else:
            table = distribution.rvs(random_state=rng)
        i, j = np.divmod(np.flatnonzero(table > 0), len(columns))
        yield Edges(rows[i], columns[j], table[i, j].astype(float))


def _mixing_rounds(
    rows: Ints, columns: Ints, shape: tuple[int, int], n_copies: int, rng: np.random.Generator
) -> int:
    """Double the number of rounds until the share of original links that have moved levels off."""
    chains = _Chains.of(rows, columns, shape, n_copies)
    width = shape[1] * n_copies
    # Each link is known by its position in the flattened matrix.
    start = chains.ends[TOP] * width + chains.ends[BOTTOM]
    done = 0
    moved = 0
    while done < _MAX_ROUNDS:
        more = max(done, _MIN_ROUNDS)
        chains = chains.advance([TOP, BOTTOM] * (more // 2), rng)
        done += more
        now = chains.ends[TOP] * width + chains.ends[BOTTOM]
        before = moved
        moved = len(np.setdiff1d(start, now, assume_unique=True))
        if done > _MIN_ROUNDS and moved - before <= _PLATEAU * moved:
            break
    return done


def _curveball_round(
    nodes: Ints, partners: Ints, order: Ints, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Pair up one side's nodes by `order`, and shuffle each pair's unshared partners.

    These are the trades of Strona et al. (2014). Each edge is packed into one integer (pair,
    partner, and which node of the pair owns it), so that one sort groups the edges.
    """
    n_copies, size = order.shape
    # Slots 2k and 2k + 1 form a pair. An odd side is padded, so that no pair spans two copies.
    slots = (order + np.arange(n_copies)[:, None] * (size + size % 2)).ravel()
    slot = slots[nodes]
    shift = 62 - int(slots.max()).bit_length()
    edges = np.sort((slot >> 1 << shift) | (partners << 1) | (slot & 1))
    pair_and_partner = edges >> 1
    # After sorting, a partner that both nodes have appears twice in a row. It can't be traded.
    shared = pair_and_partner[1:] == pair_and_partner[:-1]
    free = np.flatnonzero(~(np.append(shared, False) | np.append(False, shared)))

    # Replace the partner bits with random ones, so that sorting shuffles the owners in each pair.
    partner_bits = (1 << shift) - 2
    traded = edges[free]
    random_bits = rng.integers(1 << shift, size=len(free)) & partner_bits
    owners = np.sort((traded & ~partner_bits) | random_bits) & 1
    edges[free] = (traded & ~1) | owners
    node_at = np.empty(slots.max() + 1, np.intp)
    node_at[slots] = np.arange(len(slots))
    new_nodes = node_at[(edges >> shift << 1) | (edges & 1)]
    new_partners = (edges & partner_bits) >> 1
    return new_nodes, new_partners
