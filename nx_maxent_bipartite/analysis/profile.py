"""The tables about one top node."""

from __future__ import annotations

import html

import pandas as pd

from ._node_study import NodeStudy
from ._node_summary import node_summary
from ._tables import stack_periods


class Profile:
    """What an analysis says about one top node. `Analysis.focus` returns it.

    Its tables are computed when they are first used. Its ``repr`` is the text that the command
    prints for ``--focus``.
    """

    def __init__(self, node: NodeStudy) -> None:
        self._node = node

    @property
    def advantages(self) -> pd.DataFrame:
        """The links that the ranking uses, heaviest first.

        The columns are `bottom`, `name`, `weight`, `advantage` and `significant`, which says
        whether the link passes the null model's test. A history adds `persistence` and
        `persistent`.
        """
        return self._node.advantages

    @property
    def changes(self) -> pd.DataFrame:
        """The node's rows of `changed_edges`, from each period to the next, which is `time`.

        Sites are independent, so they have none.
        """
        return self._node.changes

    @property
    def ranks(self) -> pd.DataFrame:
        """The node's ranks by fitness and ECI, with a row for each period or site that has it.

        A node outside the core has no rank. Its equivalent rank is the one that its score would
        have among the `benchmark_size` top nodes of the benchmark.
        """
        ranks = self._node.ranks.copy()
        ranks.insert(0, "top", [self._node.label] * len(ranks))
        return stack_periods({key: ranks.iloc[[i]] for i, key in enumerate(self._node.keys)})

    @property
    def similar(self) -> pd.DataFrame:
        """The other top nodes that share advantages with it, by falling proximity.

        The smallest top nodes, which together hold 0.1% of the weight, are left out in any case.
        """
        return self._node.similar

    @property
    def opportunities(self) -> pd.DataFrame:
        """The benchmark's products that are more complex than its basket, the nearest first.

        The columns are those of `opportunities`. If ECI can't be trusted,
        `standardized_log_complexity` takes the place of `pci`. If no advice can be given, the table
        is empty, and the profile's ``repr`` says why.
        """
        return self._node.opportunities

    @property
    def record(self) -> pd.DataFrame | None:
        """The table of `backtest_persistence` for this node alone, or None if there is none."""
        return self._node.record

    def __repr__(self) -> str:
        return "\n".join(node_summary(self._node))

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
