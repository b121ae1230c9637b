"""Build graphs from in-memory tables and matrices."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from .._arrays import Ints, Mask
from .._graph.build import from_pairs, take
from .._graph.metadata import set_column_names, set_step_metadata
from .._table_checks.mixed_rows import MixedRowsCheck, Pairs
from .._table_checks.rows import (
    ColumnSpec,
    are_blank,
    as_weights,
    negative_weights,
    raise_row_errors,
)
from .._table_checks.totals import warn_of_totals
from .._utils import InputError, WarningCode, deduplicate_warnings, format_list, pluralize, warn
from .._utils.docstrings import fill_docstring
from .._utils.formatting import to_builtin
from ._reader.formats.grid import HEAD_ROWS
from ._reader.labels import clean, distinct_cells


@fill_docstring
def from_pandas(
    table: pd.DataFrame,
    top: Hashable,
    bottom: Hashable,
    weight: Hashable | None = None,
    *,
    qualify: bool | None = None,
    drop_missing: bool = False,
    drop_negative: bool = False,
) -> nx.Graph:
    """Build a bipartite graph from a long table with one row per observation.

    Rows of the same pair add up. A pair of weight 0 gets its nodes but no edge.

    Parameters
    ----------
    table : pandas.DataFrame
        The table, or anything with a ``to_pandas`` method, such as a Polars frame.
    %(columns)s
    %(qualify)s
    %(drop_missing)s
    %(drop_negative)s

    Returns
    -------
    networkx.Graph
        A graph with ``bipartite`` (0 top, 1 bottom) on its nodes, and a float ``weight`` on its
        edges.

    Raises
    ------
    InputError
        For an unknown column, or a missing label, or a weight that is missing, negative, infinite
        or text.

    Warns
    -----
    DataWarning
        If labels are blank, a node looks like a total, or other columns show that different years,
        flows or units were added up.

    See Also
    --------
    read_table : The same from a file.
    from_matrix : The same from a matrix.

    Examples
    --------
    >>> table = pd.DataFrame({"plant": ["iris", "iris", "rose"], "insect": ["bee", "bee", "fly"]})
    >>> list(mb.from_pandas(table, "plant", "insect").edges(data="weight"))
    [('iris', 'bee', 2.0), ('rose', 'fly', 1.0)]
    """
    if hasattr(table, "to_pandas"):
        table = table.to_pandas()
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"table must be a pandas DataFrame; got {type(table).__name__}. Make one with "
            "pandas.DataFrame(table), or collect a lazy table first."
        )
    spec = ColumnSpec(top, bottom, weight, drop_missing, drop_negative)
    spec.require_columns(table)
    weights, keep, errors = spec.read(table)
    raise_row_errors(errors)
    tops = table[top]
    bottoms = table[bottom]
    rows, top_labels = _factorize(tops[keep])
    columns, bottom_labels = _factorize(bottoms[keep])
    with deduplicate_warnings() as warned:
        blank = are_blank(top_labels)[rows] | are_blank(bottom_labels)[columns]
        if blank.any():
            spec.warn_of_blanks(int(blank.sum()))
            # Of the rows that were still kept, drop the blank ones, and number the labels again.
            keep[keep] = ~blank
            rows, top_labels = _factorize(tops[keep])
            columns, bottom_labels = _factorize(bottoms[keep])
        shape = len(top_labels), len(bottom_labels)
        # A sparse array adds up the rows of one pair.
        sums = sparse.csr_array((weights[keep], (rows, columns)), shape)
        G = from_pairs(top_labels, bottom_labels, sums, qualify)
        _check_mixed_rows(table, (top, bottom, weight), keep, (np.zeros_like(rows), rows, columns))
        warn_of_totals(top_labels, bottom_labels, sums, wide=False, in_file=False)
    if qualify is None:
        _warn_of_prefixed_numbers(top_labels, bottom_labels)
    set_column_names(G, top, bottom, weight)
    set_step_metadata(G, "reading", {}, warned)
    return G


@fill_docstring
def from_matrix(
    matrix: Any, *, qualify: bool | None = None, drop_negative: bool = False
) -> nx.Graph:
    """Build a bipartite graph from a matrix whose rows are the top side.

    A cell that is 0 or NaN is no edge. Every row and column becomes a node, even an empty one, and
    those with the same label add up.

    Parameters
    ----------
    matrix : pandas.DataFrame, array or SciPy sparse array
        A DataFrame's labels are its index and columns. Otherwise they are the positions, which
        both sides share, so the nodes are "top:0", "top:1", ... and "bottom:0", ...
    %(qualify)s
    %(drop_negative)s

    Returns
    -------
    networkx.Graph
        A graph with ``bipartite`` (0 top, 1 bottom) on its nodes, and a float ``weight`` on its
        edges.

    Raises
    ------
    InputError
        For a missing label, or a cell that is negative, infinite or text.

    Warns
    -----
    DataWarning
        If a DataFrame has blank labels, or lines that look like totals or describe the rows.

    See Also
    --------
    from_pandas : The same from a table with a row per observation.

    Examples
    --------
    >>> list(mb.from_matrix([[0, 2], [3, 0]]).edges(data="weight"))
    [('top:0', 'bottom:1', 2.0), ('top:1', 'bottom:0', 3.0)]
    """
    if sparse.issparse(matrix):
        cells = sparse.coo_array(matrix)
    elif np.ma.isMaskedArray(matrix):
        cells = np.asarray(matrix.filled(0))
    else:
        try:
            cells = np.asarray(matrix)
        except ValueError:
            raise InputError("The rows of matrix differ in length. Pad them with 0.") from None
    if hasattr(matrix, "to_pandas") and cells.dtype.kind not in "biuf":
        raise InputError(
            f"This {type(matrix).__module__.partition('.')[0]} table has no index for its "
            "row labels. Pass matrix.to_pandas().set_index(name), with the name of their column."
        )
    if cells.ndim != 2:
        raise InputError(
            f"matrix must have two dimensions; got {type(matrix).__name__} of shape {cells.shape}."
        )
    labelled = isinstance(matrix, pd.DataFrame)
    if labelled:
        axes = matrix.axes
    else:
        axes = [pd.RangeIndex(size) for size in cells.shape]
    # A label that repeats gets one number, so its lines add up. A missing label gets -1.
    row_of, top = _factorize(axes[0].to_flat_index())
    column_of, bottom = _factorize(axes[1].to_flat_index())
    n_missing = np.count_nonzero(row_of < 0) + np.count_nonzero(column_of < 0)
    if n_missing:
        raise InputError(
            f"matrix has {pluralize(n_missing, 'missing label')} in its index or columns. Name "
            "them, or leave them out with matrix.loc[matrix.index.notna(), matrix.columns.notna()]."
        )
    if sparse.issparse(cells):
        rows = cells.row
        columns = cells.col
        values = cells.data
    else:
        numeric = cells.dtype.kind in "biuf"
        rows, columns = np.nonzero(cells if numeric else ~pd.isna(cells))
        values = cells[rows, columns]

    def cell(position: int) -> str:
        return f"Cell ({format_list([axes[0][rows[position]], axes[1][columns[position]]])})"

    weights, errors = as_weights(values, cell)
    if not drop_negative:
        errors += negative_weights(weights, cell, "cell")
    raise_row_errors(errors)
    keep = weights >= 0
    pairs = row_of[rows[keep]], column_of[columns[keep]]
    sums = sparse.csr_array((weights[keep], pairs), (len(top), len(bottom)))
    if not labelled:
        return from_pairs(top, bottom, sums, qualify)
    with deduplicate_warnings() as warned:
        n_blank = are_blank(top).sum() + are_blank(bottom).sum()
        if n_blank:
            warn(f"Dropped {pluralize(n_blank, 'line')} of the matrix with a blank label.")
            rows = np.flatnonzero(~are_blank(top))
            columns = np.flatnonzero(~are_blank(bottom))
            top = take(top, rows)
            bottom = take(bottom, columns)
            sums = sums[rows][:, columns]
        G = from_pairs(top, bottom, sums, qualify)
        warn_of_totals(top, bottom, sums, wide=True, in_file=False)
    set_column_names(G, matrix.index.name, matrix.columns.name)
    set_step_metadata(G, "reading", {}, warned)
    return G


def _warn_of_prefixed_numbers(top: list[Hashable], bottom: list[Hashable]) -> None:
    """Two kinds of id that both count from 1 overlap by accident, so the prefix is a surprise."""
    on_top = set(top)
    shared = [label for label in bottom if isinstance(label, int | float) and label in on_top]
    if shared:
        warn(
            f"Both sides have the id {shared[0]!r} ({pluralize(len(shared), 'such id')}), so every "
            f'node got a prefix, as in "top:{shared[0]}". Its own id is in the attribute "label".',
            "Address the nodes by the new ids, and pass qualify=True to confirm that.",
            WarningCode.PREFIXED_IDS,
        )


def _check_mixed_rows(
    table: pd.DataFrame, used: tuple[Hashable, ...], keep: Mask, pairs: Pairs
) -> None:
    head = table.iloc[:HEAD_ROWS]
    others = {
        j: (name, list(map(clean, head.iloc[:, j].tolist())))
        for j, name in enumerate(table.columns)
        if name not in used
    }
    mixed_rows = MixedRowsCheck(others, used[-1])
    for j in mixed_rows.columns:
        with suppress(InputError):  # cells that are lists
            codes, cells = distinct_cells(table.iloc[:, j])
            texts = list(map(clean, cells))
            # The table is one chunk, so there are no earlier pairs.
            mixed_rows.update(j, codes[keep], texts, pairs, lambda: [x[:0] for x in pairs])
    mixed_rows.report(in_file=False)


def _factorize(labels: pd.Series | pd.Index) -> tuple[Ints, list[Hashable]]:
    codes, distinct = pd.factorize(labels)
    return codes, [to_builtin(label) for label in distinct.tolist()]
