"""Proximity between the rows of a 0/1 matrix: shared neighbours over the larger degree."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import minimum_spanning_tree

from ..._arrays import Edges, Floats, Ints
from ..._arrays.chunking import row_blocks
from ..._arrays.overlaps import overlap_blocks, overlapping_pairs
from ..._arrays.sparse import degrees

# The fixed cost of the sparse products for one level of ubiquity, in matrix entries.
_COST_OF_A_LEVEL = 10_000


def links(matrix: csr_array, advance: Callable[[int], object]) -> Iterator[Edges]:
    """Yield the pairs i < j of positive proximity, in blocks."""
    degree, _ = degrees(matrix)
    for first, second, shared in overlapping_pairs(matrix, advance):
        yield Edges(first, second, shared / np.maximum(degree[first], degree[second]))


def spanning_forest(matrix: csr_array, advance: Callable[[int], object]) -> Edges:
    """Build a maximum spanning forest block by block. A dropped link is never needed again."""
    forest = Edges.empty()
    for block in links(matrix, advance):
        first, second, proximity = Edges.concatenate([forest, block])
        ends = first.astype(np.int32), second.astype(np.int32)
        # SciPy finds minimum spanning trees, so the proximities are negated.
        lengths = csr_array((-proximity, ends), shape=(matrix.shape[0],) * 2)
        tree = coo_array(minimum_spanning_tree(lengths, overwrite=True))
        forest = Edges(tree.row.astype(np.intp), tree.col.astype(np.intp), -tree.data)
    return forest


class ProductSpace:
    """Products with the proximity matrix of a country-by-product matrix, which is never stored.

    A `baskets` argument is a 0/1 matrix over the same products, with a row for each country or
    region to score. `pci` must be 0 where it is unknown.
    """

    def __init__(self, matrix: csr_array) -> None:
        self._matrix = matrix
        self._products = matrix.T.tocsr()
        self._diversity, self._ubiquity = degrees(matrix)
        # A product's proximity to itself is 1, so only one that nobody exports has a total of 0.
        self._total = np.maximum(self._times(csr_array(np.ones((1, matrix.shape[1]))))[0], 1)

    def density(self, baskets: csr_array) -> Floats:
        density = self._times(baskets)
        density /= self._total
        return density

    def opportunity_gain(self, baskets: csr_array, pci: Floats) -> Floats:
        share = pci / self._total
        # The sum over the products that a basket lacks is the sum over all, less that over its own.
        sums = self._times(vstack([csr_array(share[None]), baskets.multiply(share)], "csr"))
        return np.where(baskets.astype(bool).toarray(), 0, sums[0] - sums[1:])

    def outlook(self, pci: Floats) -> Floats:
        outlook = np.zeros(self._matrix.shape[0])
        for block, proximity in _blocks(self._products):
            density = (proximity @ self._products).toarray() / self._total[block, None]
            outlook += pci[block] @ (density * (1 - self._products[block].toarray()))
        return outlook

    def _times(self, vectors: csr_array) -> Floats:
        """Multiply row vectors by the proximity matrix, in the cheaper of two ways."""
        result = np.zeros(vectors.shape)
        n_countries, n_products = self._matrix.shape
        levels = np.unique(self._ubiquity[self._ubiquity > 0])
        # Estimate the operations of each way.
        by_levels = len(result) * (self._matrix.nnz + len(levels) * n_countries)
        n_overlaps = self._diversity.astype(float) @ self._diversity
        if by_levels + _COST_OF_A_LEVEL * len(levels) < n_overlaps + n_products**2:
            for block in row_blocks(len(result), max(n_countries, n_products)):
                result[block] = self._times_by_ubiquity(vectors[block].toarray().T, levels).T
            return result
        columns = vectors.T.tocsr()
        for block, proximity in _blocks(self._products):
            result[:, block] = (proximity @ columns).toarray().T
        return result

    def _times_by_ubiquity(self, vectors: Floats, levels: Ints) -> Floats:
        """Form no pair of products.

        Proximity divides by the larger ubiquity. For a product of ubiquity u, all products up to u
        therefore share the divisor u, and each of the others has its own. So two running sums for
        each country suffice, one upwards and one downwards.
        """
        members = [np.flatnonzero(self._ubiquity == level) for level in levels]
        groups = [(u, at, self._products[at]) for u, at in zip(levels, members, strict=True)]
        result = np.zeros_like(vectors)
        rarer, commoner = np.zeros((2, self._matrix.shape[0], vectors.shape[1]))
        for ubiquity, products, exporters in groups:
            rarer += exporters.T @ vectors[products]
            result[products] = exporters @ rarer / ubiquity
        for ubiquity, products, exporters in reversed(groups):
            result[products] += exporters @ commoner
            commoner += exporters.T @ vectors[products] / ubiquity
        return result


def _blocks(matrix: csr_array) -> Iterator[tuple[slice, csr_array]]:
    """Yield rows of the proximity matrix, diagonal included, in blocks small enough to densify."""
    degree, _ = degrees(matrix)
    for block, table in overlap_blocks(matrix, min_row_cells=matrix.shape[1]):
        row_degree = np.repeat(degree[block], np.diff(table.indptr))
        table.data /= np.maximum(row_degree, degree[table.indices])
        yield block, table
