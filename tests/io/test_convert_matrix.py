import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import counts, matrix_of
from scipy import sparse

import nx_maxent_bipartite as mb


def long(*rows):
    return pd.DataFrame(rows, columns=["a", "b", "w"])


def test_repeated_pairs_add_up_or_are_counted():
    table = long(("x", 1, 2.5), ("x", 1, 1), ("y", 2, 0))
    G = mb.from_pandas(table, "a", "b", "w")
    assert list(G.edges(data="weight")) == [("x", 1, 3.5)]
    assert dict(G.nodes(data="bipartite")) == {"x": 0, "y": 0, 1: 1, 2: 1}
    assert {type(node) for node in G} == {str, int}
    assert list(mb.from_pandas(table, "a", "b").edges(data="weight")) == [("x", 1, 2), ("y", 2, 1)]


def test_a_label_on_both_sides_qualifies_all():
    table = long((1, 1, 5), (2, 3, 7))
    G = mb.from_pandas(table, "a", "b", "w", qualify=True)
    assert dict(G.nodes(data="label")) == {"top:1": 1, "top:2": 2, "bottom:1": 1, "bottom:3": 3}
    with pytest.raises(mb.InputError, match="Both sides use 1 label: 1"):
        mb.from_pandas(table, "a", "b", "w", qualify=False)
    assert list(mb.from_pandas(table[1:], "a", "b", qualify=True)) == ["top:2", "bottom:3"]


@pytest.mark.parametrize(
    ("bad", "option"),
    [
        ((None, "p", 1), "drop_missing"),
        (("x", np.nan, 1), "drop_missing"),
        (("x", "p", np.nan), "drop_missing"),
        (("x", "p", -1), "drop_negative"),
    ],
)
def test_bad_rows_are_counted_and_can_be_dropped(bad, option):
    table = long(("x", "p", 4), bad, bad)
    with pytest.raises(mb.InputError, match=f"Row 1 .*2 such rows.*{option}=True"):
        mb.from_pandas(table, "a", "b", "w")
    G = mb.from_pandas(table, "a", "b", "w", **{option: True})
    assert list(G.edges(data="weight")) == [("x", "p", 4)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mb.from_pandas(long(("x", "p", "4")), "a", "b", "w"), "text weight '4'"),
        (lambda: mb.from_pandas(long(("x", "p", np.inf)), "a", "b", "w"), "infinite weight"),
        (lambda: mb.from_pandas(long(), "a", "c"), "no column 'c'.*'a', 'b', 'w'"),
        (lambda: mb.from_matrix([[1, -2]]), r"Cell \(0, 1\).*drop_negative"),
        (lambda: mb.from_matrix(long(("x", "p", 1))), "text weight 'x'"),
        (lambda: mb.from_matrix([1, 2]), "two dimensions"),
        (lambda: mb.from_matrix(pd.DataFrame([[1]], index=[np.nan])), "1 missing label"),
    ],
)
def test_bad_tables(call, message):
    with pytest.raises(mb.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        sparse.csc_matrix,
        sparse.coo_array,
        lambda table: pd.DataFrame(table).replace(0, np.nan),
        lambda table: pd.DataFrame(table).replace(0, np.nan).astype("Int64"),
    ],
)
def test_every_kind_of_matrix(form):
    table = np.pad(counts(), 1)
    G = mb.from_matrix(form(table))
    np.testing.assert_array_equal(matrix_of(G), table)
    assert G.size() == np.count_nonzero(table)


def test_numbers_that_both_sides_use_get_one_warning_unless_qualify_is_given():
    rows = pd.DataFrame({"user": [55, 56, 7], "item": [7, 55, 8]})
    with pytest.warns(mb.DataWarning, match='id 7 .2 such ids.*"top:7".*qualify=True') as caught:
        G = mb.from_pandas(rows, "user", "item")
    assert len(caught) == 1
    assert nx.utils.graphs_equal(G, mb.from_pandas(rows, "user", "item", qualify=True))
