"""Graphs from files as publishers and spreadsheets save them."""

import os
from pathlib import Path

import networkx as nx

from .._support import checks
from .._support.errors import InputError
from ._reader.formats import open_grids
from ._reader.header import find_table
from ._reader.long import read_long
from ._reader.scan import Scan
from ._reader.selection import Exclude, Selection, Where, named_columns
from ._reader.tally import Tally
from ._reader.wide import read_wide


def read_table(
    path: str | os.PathLike[str],
    top: str | int | None = None,
    bottom: str | int | None = None,
    weight: str | int | None = None,
    *,
    layout: str = "long",
    where: Where = None,
    exclude: Exclude = None,
    drop_negative: bool = False,
    qualify: bool | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    header_line: int | None = None,
    sheet: str | None = None,
    progress: bool = False,
) -> nx.Graph:
    """Read a bipartite graph from a CSV or TSV file (compressed or not), a workbook or Parquet.

    Labels are text, so "NA" is a label and "0101" keeps its zero. Rows of the same pair add up.
    An empty weight or a missing-value mark is no edge.

    Parameters
    ----------
    path : str or path
    top, bottom, weight : str
        Column names, in any case or spacing. With no `weight`, each row counts 1.
    layout : {"long", "wide"}
        "wide" is a matrix with top labels in its first column (or in column `top`) and bottom
        labels in its header.
    where : dict, optional
        Keep the rows that have this value, or one of this list, in each named column.
    exclude : list or dict, optional
        Labels to drop from either side ("top:35" names one side); or, like `where`, values that
        drop a row.
    drop_negative, qualify
        As in `from_pandas`.
    sep, encoding, decimal, thousands : str, optional
        The field separator, the codec, and the marks in numbers. All are found out by default.
    header_line : int, optional
        The line of the column names, from 1. With 0 there is none, and the names are 1, 2, ...
    sheet : str, optional
        By default the first sheet that has the table.
    progress : bool
        Show a progress bar, which needs tqdm.

    Returns
    -------
    networkx.Graph
        As from `from_pandas`.

    Raises
    ------
    InputError
        For an unknown column, a bad or ambiguous weight, a row with too many fields, or a `where`
        that no row meets.

    Warns
    -----
    DataWarning
        If rows were dropped, a guess could be wrong, or a node looks like a total.

    Examples
    --------
    >>> with open("exports.csv", "w") as file:
    ...     print("Year;Country;Product;Value", "2015;NA;0101;1.234,5", sep="\\n", file=file)
    >>> G = mb.read_table("exports.csv", "country", "product", "value", where={"year": 2015})
    >>> list(G.edges(data="weight"))
    [('NA', '0101', 1234.5)]
    """
    checks.choice("layout", layout, ("long", "wide"))
    if layout == "wide" and (bottom is not None or weight is not None):
        raise InputError(
            'With layout="wide", name no bottom or weight column: they are the matrix.'
        )
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"path must name a file; got {type(path).__name__}. For a table in memory, use "
            "from_pandas or from_matrix."
        )
    wanted = [name for name in (top, bottom, weight) if name is not None]
    wanted += named_columns(where, exclude)
    tally = Tally(drop_negative)
    with open_grids(Path(path).expanduser(), sep, encoding, sheet) as grids:
        table = find_table(grids, wanted, header_line)
        scan = Scan(table, Selection(table, where, exclude), decimal, thousands, progress)
        if layout == "wide":
            read_wide(scan, tally, top)
        elif top is None or bottom is None:
            raise InputError(
                f'Name the top and bottom columns, or pass layout="wide" if the file is a matrix. '
                f"{table.describe()}"
            )
        else:
            read_long(scan, tally, top, bottom, weight)
    return tally.graph(qualify)
