"""A graph's top nodes as rows over the products of a benchmark, which may be another graph."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .._arrays import Floats, Ints, Mask
from .._graph import BipartiteArrays
from .._graph.build import with_bottom_nodes
from .._utils import InputError
from ..null_models._reference import MatchedReference


@dataclass(frozen=True)
class Baskets:
    """`columns` gives each product of the benchmark its position among the bottom nodes.

    `arrays` are the graph's, with the bottom nodes that only its reference has appended.
    """

    arrays: BipartiteArrays
    columns: Ints

    @classmethod
    def of(
        cls, arrays: BipartiteArrays, reference: MatchedReference | None, products: Mask
    ) -> "Baskets":
        """`products` marks the benchmark's among the reference's bottom nodes, or the graph's."""
        if reference is None:
            return cls(arrays, np.flatnonzero(products))
        # Invert the match, which gives each of the graph's bottom nodes its position in the
        # reference.
        is_matched = reference.positions >= 0
        column_of = np.full(len(products), -1)
        column_of[reference.positions[is_matched]] = np.flatnonzero(is_matched)
        return cls(with_bottom_nodes(arrays, reference.added), column_of[products])

    def table(self, values: Floats | Mask) -> csr_array:
        """Arrange a value for each of the graph's pairs by top node and product."""
        return self.arrays.matrix(values)[:, self.columns]


def require_edges(reference: MatchedReference) -> BipartiteArrays:
    if reference.arrays is None:
        raise InputError(
            "Proximity and PCI need the reference's edges, and not only its totals. Pass its raw "
            "graph as reference=."
        )
    return reference.arrays
