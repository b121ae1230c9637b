"""The reader from end to end."""

from dataclasses import dataclass
from typing import get_args

import networkx as nx

from ..._graph.record import write_column_names, write_step
from ..._support import InputError, checks, once, option
from ..._support.choices import TableLayout
from .formats import open_grids
from .formats.streams import Source
from .header import find_table
from .long import read_long
from .numbers import NumberStyle
from .scan import Scan
from .selection import Filters, Selection
from .tally import Tally
from .wide import read_wide


@dataclass(frozen=True)
class Columns:
    """The table's shape, and the user's names for its columns."""

    layout: str
    time: str | int | None
    top: str | int | None
    bottom: str | int | None
    weight: str | int | None

    def __post_init__(self) -> None:
        checks.choice("layout", self.layout, get_args(TableLayout))
        if self.layout == "wide" and (self.bottom is not None or self.weight is not None):
            raise InputError(
                f"With {option('layout', 'wide')}, name no bottom or weight column: they are the "
                "matrix."
            )


def read_graphs(
    source: Source, columns: Columns, filters: Filters, style: NumberStyle, qualify: bool | None
) -> dict[str, nx.Graph]:
    """By period; outside a panel, one graph under any key."""
    tally = Tally(drop_negative=filters.drop_negative, wide=columns.layout == "wide")
    with once() as warned:
        names = _read_into(tally, source, columns, filters, style)
        graphs = tally.graphs(qualify)
    for G in graphs.values():
        write_column_names(G, *names)
        write_step(G, "reading", {}, warned)
    return graphs


def _read_into(
    tally: Tally, source: Source, columns: Columns, filters: Filters, style: NumberStyle
) -> list[str]:
    """Return what the file calls the top side, the bottom side and the weights."""
    ends, wide = (columns.top, columns.bottom, columns.weight), columns.layout == "wide"
    wanted = [name for name in (*ends, columns.time) if name is not None] + filters.columns()
    with open_grids(source) as grids:
        table = find_table(grids, wanted, source.header_line, wide=wide)
        time = None if columns.time is None else table.column(columns.time)
        scan = Scan(table, Selection(table, filters), style, time, source.progress)
        if wide:
            return [read_wide(scan, tally, columns.top)]
        if columns.top is None or columns.bottom is None:
            raise InputError(
                f"Name the top and bottom columns, or pass {option('layout', 'wide')} if the file "
                f"is a matrix. {table.describe()}"
            )
        read_long(scan, tally, *ends)
        return [table.names[table.column(name)] for name in ends if name is not None]
