"""Every format gives the same graph, or is refused by name."""

import gzip
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import xlwt

import nx_maxent_bipartite as mb

COLUMNS = ("country", "product", "value")
ROWS = pd.DataFrame(
    [
        ("NA", "0101", 1.5),
        ("NA", "85", 2.0),
        ("NA", "90", 9.0),
        ("ZA", "0101", 7.0),
        ("ZA", "90", 4.0),
    ],
    columns=COLUMNS,
)
EDGES = {(u, v): w for u, v, w in ROWS.to_numpy()}


def read(path, *columns, **options):
    G = mb.read_table(path, *columns, layout="long" if columns else "wide", **options)
    assert not list(nx.isolates(G))
    return {(u, v): w for u, v, w in G.edges(data="weight")}


def as_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("exports")
    for (i, j), cell in np.ndenumerate(np.array([COLUMNS, *ROWS.to_numpy()], object)):
        if j or not i:
            sheet.write(i, j, cell)
    sheet.write_merge(1, 3, 0, 0, "NA")
    sheet.write_merge(4, 5, 0, 0, "ZA")
    book.save(path)


def as_strict_xlsx(path):
    ROWS.to_excel("plain.xlsx", index=False)
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile(path, "w") as strict:
        for name in plain.namelist():
            part = plain.read(name)
            for schema in (b"spreadsheetml/%bmain", b"officeDocument/%brelationships"):
                old = b"schemas.openxmlformats.org/" + schema % b"2006/"
                part = part.replace(old, b"purl.oclc.org/ooxml/" + schema % b"")
            strict.writestr(name, part)


def packed(write):
    def pack(path):
        write("inner")
        Path(path).write_bytes(gzip.compress(Path("inner").read_bytes()))

    return pack


def as_tar(path):
    ROWS.to_csv("exports.csv", index=False)
    with tarfile.open(path, "w") as archive:
        archive.add("exports.csv")


WRITERS = {
    "stata 114": lambda path: ROWS.to_stata(path, version=114),
    "stata with value labels": lambda p: ROWS.astype({"country": "category"}).to_stata(
        p, version=118
    ),
    "stata, gzipped": packed(ROWS.to_stata),
    "feather": ROWS.to_feather,
    "parquet folder": lambda path: ROWS.to_parquet(path, partition_cols=["product"]),
    "xls, merged": as_xls,
    "xlsx, merged": lambda p: (
        ROWS.groupby(["country", "product"]).sum().to_excel(Path(p), engine="openpyxl")
    ),
    "ods, merged": lambda p: (
        ROWS.groupby(["country", "product"]).sum().to_excel(Path(p), engine="odf")
    ),
    "strict xlsx": as_strict_xlsx,
    "tar.gz": packed(as_tar),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_formats(kind):
    WRITERS[kind]("table")
    assert read("table", *COLUMNS) == EDGES


@pytest.mark.parametrize("kind", [kind for kind in WRITERS if "folder" not in kind])
def test_a_download_cut_short(kind):
    WRITERS[kind]("table")
    content = Path("table").read_bytes()
    Path("table").write_bytes(content[: len(content) // 3])
    with pytest.raises(mb.InputError, match="damaged"):
        read("table", *COLUMNS)


def test_members_of_an_archive():
    with zipfile.ZipFile("baci.zip", "w") as archive:
        archive.writestr("BACI/flows.csv", ROWS.to_csv(index=False))
        archive.writestr("BACI/codes.csv", "code,name")
    assert read("baci.zip", *COLUMNS, member="flows.csv") == EDGES
    for member in (None, "flow.csv"):
        with pytest.raises(mb.InputError, match=r"'BACI/flows.csv', 'BACI/codes.csv'.*member="):
            read("baci.zip", *COLUMNS, member=member)
    ROWS.to_csv("table")
    with pytest.raises(mb.InputError, match="no archive"):
        read("table", *COLUMNS, member="flows.csv")


@pytest.mark.parametrize(
    ("offset", "value", "message"), [(8, 1, "encrypted"), (10, 9, "Deflate64")]
)
def test_zip_files_that_python_cannot_open(offset, value, message):
    ROWS.to_csv("table.zip")
    content = bytearray(Path("table.zip").read_bytes())
    content[content.index(b"PK\x01\x02") + offset] = value
    Path("table.zip").write_bytes(content)
    with pytest.raises(mb.InputError, match=f"{message}.*Unpack it"):
        read("table.zip", *COLUMNS)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: nx.write_pajek(nx.path_graph("ab"), path), "Pajek.*read_pajek"),
        (lambda path: nx.write_graphml(nx.path_graph(2), path), "read_graphml"),
        (lambda path: nx.write_gml(nx.path_graph(2), path), "read_gml"),
        (lambda path: scipy.io.mmwrite(path, np.eye(2)), "Matrix Market"),
        (lambda path: ROWS.to_json(path, orient="records"), "JSON"),
        (ROWS.to_html, "web page"),
        (lambda path: Path(path).write_bytes(b"\x28\xb5\x2f\xfd\x04"), "Zstandard.*zstd -d"),
        (lambda path: Path(path).write_bytes(np.random.default_rng(0).bytes(999)), "no text"),
    ],
)
def test_other_formats_are_named(write, message):
    write("table.mtx")
    for columns in (COLUMNS, (), (1, 2)):
        with pytest.raises(mb.InputError, match=message):
            read("table.mtx", *columns)


@pytest.mark.parametrize("name", ["table.xlsx", "table.csv"])
@pytest.mark.parametrize("top", [None, "country"])
def test_the_extra_header_rows_of_a_pivot_table(name, top):
    pivot = ROWS.pivot_table(values=["value"], index="country", columns="product")
    (pivot.to_excel if name.endswith("xlsx") else pivot.to_csv)(name)
    assert read(name, top=top) == EDGES


@pytest.mark.parametrize(
    ("value", "number_format", "label"),
    [
        (101.1, "0000.00", "0101.10"),
        (101, "0000;-0000", "0101"),
        (10110, r"0000\.00", "0101.10"),
        (101, '"HS "00-00', "HS 01-01"),
        (123456, "0000", "123456"),
        (101.125, "0000.00", "101.125"),
        (1234, "#,##0", "1234"),
    ],
)
def test_labels_are_read_as_shown(value, number_format, label):
    book = openpyxl.Workbook()
    for row in (COLUMNS, ("NA", value, value)):
        book.active.append(row)
    book.active["B2"].number_format = book.active["C2"].number_format = number_format
    book.save("table.xlsx")
    assert read("table.xlsx", *COLUMNS) == {("NA", label): value}
