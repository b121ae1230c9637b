"""Density, opportunity gain and PCI, for the tables of relatedness and of opportunities."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from .._arrays import Floats, Ints, Mask
from .._graph import BipartiteArrays
from .._graph.labels import node_index, pair_columns
from .._utils import WarningCode, warn
from .._utils.limits import check_size_limit
from .._utils.warnings import capture_warnings, suppress_warnings
from ._arrays.proximity import ProductSpace
from ._baskets import Baskets
from ._diagnostics import ROUND_OFF, has_many_isolates
from ._external_scores import Values, bottom_values
from ._indices import UNDETERMINED, Indices, mean_over_links, orient


class Relatedness:
    """The product space and the PCI of a binary graph, with which any baskets can be scored."""

    def __init__(self, arrays: BipartiteArrays, pci: Floats, shift: float = 0.0) -> None:
        """`shift` is what standardising took from each PCI. Gain and outlook are without that."""
        self.pci = pci
        self._links = arrays.matrix()
        self._ubiquity = arrays.degrees[1]
        self._space = ProductSpace(self._links)
        self._unshifted_pci = np.nan_to_num(pci + shift)

    @classmethod
    def of(
        cls, arrays: BipartiteArrays, high: Hashable | None, pci: Values | None = None
    ) -> "Relatedness":
        """Use the given PCI, or else the graph's own."""
        if pci is not None:
            return cls(arrays, bottom_values(arrays, "pci", pci))
        with capture_warnings() as log:
            indices = Indices.if_determined(arrays, log)
        if indices is None:
            log.emit()
            if not has_many_isolates(arrays):
                message = f"{UNDETERMINED} So pci, cog and coi are NaN."
                warn(message, code=WarningCode.UNDETERMINED_ECI)
            return cls(arrays, np.full(arrays.shape[1], np.nan))
        orient({None: indices}, high, is_history=False)
        # No top node is ranked here.
        with suppress_warnings(WarningCode.SMALL_NODE_RANKED_HIGH):
            indices.log.emit()
        return cls(arrays, indices.pci, indices.shift)

    def scores(self, baskets: csr_array) -> dict[str, Floats]:
        """Return `present`, `density`, `cog` and `pci`, each with a row for each basket."""
        density = self._space.density(baskets)
        # A product in which nobody has an advantage is near to nothing.
        density[:, self._ubiquity == 0] = np.nan
        gain = self._space.opportunity_gain(baskets, self._unshifted_pci)
        gain[:, np.isnan(self.pci)] = np.nan
        # A basket outside the scored component has no ECI, and so no gain on that scale.
        gain[np.isnan(mean_over_links(baskets, self.pci))] = np.nan
        present = baskets.astype(int).toarray()
        pci = np.broadcast_to(self.pci, density.shape)
        return {"present": present, "density": density, "cog": gain, "pci": pci}

    def outlook(self) -> Floats:
        outlook = pd.Series(self._space.outlook(self._unshifted_pci))
        outlook = outlook.mask(np.isnan(mean_over_links(self._links, self.pci)))
        return ((outlook - outlook.mean()) / outlook.std(ddof=0)).to_numpy()

    def opportunities(
        self, baskets: Baskets, keep: Mask, advantage: Floats, chosen: Ints, *, more_complex: bool
    ) -> pd.DataFrame:
        """List the products that each `chosen` row lacks among the pairs in `keep`."""
        own = baskets.table(keep)[chosen]
        scores = self.scores(own)
        wanted = scores["present"] == 0
        if more_complex:
            wanted &= scores["pci"] > mean_over_links(own, self.pci)[:, None] + ROUND_OFF
        rows, products = np.nonzero(wanted)
        nearest_first = np.lexsort((-scores["density"][rows, products], rows))
        cells = rows[nearest_first], products[nearest_first]
        values = {
            "weight": baskets.table(baskets.arrays.weights)[chosen].toarray()[cells],
            "advantage": baskets.table(advantage)[chosen].toarray()[cells],
            **{name: scores[name][cells] for name in ("density", "pci", "cog")},
        }
        return table_of_pairs(baskets.arrays, chosen[cells[0]], baskets.columns[cells[1]], values)


def check_table_size(n_rows: int, max_rows: int) -> None:
    hint = "List a few top nodes at a time with for_nodes="
    check_size_limit(n_rows, "The table would have {} rows", "max_rows", max_rows, hint)


def table_of_pairs(
    arrays: BipartiteArrays, rows: Ints, columns: Ints, values: dict[str, Floats]
) -> pd.DataFrame:
    sides = arrays.sides
    ends = {"top": node_index(sides.top)[rows], "bottom": node_index(sides.bottom)[columns]}
    return pd.DataFrame(ends | values | pair_columns(arrays.G, sides, rows, columns), copy=False)
