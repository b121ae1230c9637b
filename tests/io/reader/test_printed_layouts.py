"""Tables that were laid out for the eye: legends, labels written once, two header rows."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from expecting import one_warning

import nx_maxent_bipartite as mb
from nx_maxent_bipartite.io._reader.formats import xlsx
from nx_maxent_bipartite.io._reader.formats.grid import Request

MATRIX = "farm;oats;rye;peas\nHill;3;40;5\nDale;61;7;0\n"
WEIGHTS = {
    ("Hill", "oats"): 3,
    ("Hill", "rye"): 40,
    ("Hill", "peas"): 5,
    ("Dale", "oats"): 61,
    ("Dale", "rye"): 7,
}
LEGEND = "Source: a survey\n\nMark;Sense\n-;Nil\nx;Secret\n"


def saved(text, name="table.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def weights(G):
    return {(u, v): w for u, v, w in G.edges(data="weight")}


@pytest.mark.parametrize("chunk_rows", [1000, 1, 2, 3])
def test_a_legend_below_a_matrix_is_left_out(chunk_rows, monkeypatch):
    monkeypatch.setattr(Request, "chunk_rows", chunk_rows)
    with one_warning(r"^Left out \d rows below the table.*'Sense', 'Nil'.*Line 4 is the first"):
        G = mb.read_table(saved(MATRIX + LEGEND), layout="wide")
    assert weights(G) == WEIGHTS
    assert len(G) == 5


def test_a_legend_below_each_file_of_a_long_table():
    text = "farm,crop,t\nHill,oats,3\nDale,rye,7\n\nMark,Sense,Since\nx,Secret,ever\n"
    files = [saved(text, name) for name in ("crops2020.csv", "crops2021.csv")]
    with pytest.warns(mb.DataWarning, match="below the table") as caught:
        panel = mb.read_panel(files, "year", "farm", "crop", "t")
    assert len(caught) == 2
    assert [weights(G) for G in panel.values()] == [{("Hill", "oats"): 3, ("Dale", "rye"): 7}] * 2


@pytest.mark.parametrize("chunk_rows", [1000, 2])
@pytest.mark.parametrize("rest", ["Moor;ten;;\n", "Part two\nMoor;ten;;\nFen;1;2;3\n"])
def test_text_among_the_rows_is_no_legend(rest, chunk_rows, monkeypatch):
    monkeypatch.setattr(Request, "chunk_rows", chunk_rows)
    with pytest.raises(mb.InputError, match="has the weight 'ten'"):
        mb.read_table(saved(MATRIX + rest), layout="wide")


@pytest.mark.parametrize("where", [None, {"trade": ["wool", "iron"]}])
def test_labels_written_once_above_their_rows(where):
    rows = [
        [town if trade == "Total" else None, trade, 9, 4]
        for town in ("Ash", "Elm")
        for trade in ("Total", "wool", "iron")
    ]
    pd.DataFrame(rows, columns=["town", "trade", 2021, 2022]).to_excel("towns.xlsx", index=False)
    with pytest.raises(
        mb.InputError, match=r"'town' is empty in most rows.*'Ash'.*Fill the labels"
    ):
        mb.read_panel("towns.xlsx", "year", "town", "trade", layout="periods", where=where)


def test_years_written_once_above_their_rows():
    text = "year,farm,oats,rye\n2020,A,1,9\n,B,3,4\n,C,8,2\n2021,A,5,6\n,B,7,1\n,C,2,2\n"
    with pytest.raises(mb.InputError, match="'year' is empty in most rows"):
        mb.read_table(saved(text), layout="wide", where={"year": 2020})


@pytest.mark.parametrize("upper", ["farm;2020;;2021;", ";2020;2020;2021;2021"])
@pytest.mark.parametrize("lower", ["farm;oats;rye;oats;rye", "farm;01;02;01;02"])
@pytest.mark.parametrize("layout", ["wide", "periods"])
def test_a_header_of_two_rows(upper, lower, layout):
    path = saved(f"{upper}\n{lower}\nHill;1;20;3;4\nDale;50;6;7;8\n")
    with pytest.raises(mb.InputError, match=r"The header has two rows.*'2020', '2021'.*below one"):
        mb.read_panel(path, "year", "farm", layout=layout)


def test_a_transposed_matrix():
    path = saved("crop,Hill,Dale,Fen\noats,3,61,1\nrye,40,7,1\npeas,5,0,1\nFen,9,9,9\n")
    exclude = ["top:Fen", "bottom:Fen"]
    G = mb.read_table(path, "farm", layout="wide", transpose=True, exclude=exclude)
    assert weights(G) == WEIGHTS
    assert (G.graph["top_name"], G.graph["bottom_name"]) == ("farm", "crop")
    G = mb.read_table(path, layout="wide", transpose=True, exclude=["top:Fen"])
    assert dict(G.nodes(data="bipartite"))["Fen"] == 1
    with pytest.raises(mb.InputError, match="turns a matrix"):
        mb.read_table(path, "crop", "Hill", transpose=True)


def test_a_transposed_panel():
    path = saved("year,crop,Hill,Dale\n2020,oats,3,61\n2020,rye,40,7\n2021,peas,5,0\n")
    panel = mb.read_panel(path, "year", layout="wide", transpose=True)
    assert weights(panel[2020]) | weights(panel[2021]) == WEIGHTS
    assert dict(panel[2021].nodes(data="bipartite")) == {"Hill": 0, "Dale": 0, "peas": 1}


@pytest.mark.parametrize("twin", ["Peru.", "\uff30\uff45\uff52\uff55"])
def test_labels_that_differ_in_a_dot_or_the_width_of_letters(twin):
    with one_warning(f"^'Peru' and '{twin}' became two nodes"):
        mb.read_table(saved(f"a,b\nPeru,x\n{twin},y\n"), "a", "b")


def test_a_workbook_is_read_without_the_private_parts_of_openpyxl(monkeypatch):
    book = openpyxl.Workbook()
    for row in [("farm", "code", "t"), ("Hill", 101, 3), (None, 102, 40), ("Dale", 101, 7)]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    for cell in book.active["B"]:
        cell.number_format = "0000"
    book.save("farms.xlsx")
    monkeypatch.setattr(xlsx, "_read_needed_parts", lambda reader: reader.renamed_method())
    G = mb.read_table("farms.xlsx", "farm", "code", "t")
    assert weights(G) == {("Hill", "0101"): 3, ("Hill", "0102"): 40, ("Dale", "0101"): 7}
