import networkx as nx
import pandas as pd
import pytest
from expecting import one_warning

import nx_maxent_bipartite as mb

ROWS = pd.DataFrame({"economy": [1, 1, 2, 3], "sector": [1, 2, 2, 1], "w": [9.0, 1, 7, 2]})


def test_names_show_in_tables_and_files():
    G = mb.from_pandas(ROWS, "economy", "sector", "w", qualify=True)
    mb.add_names({0: G}, pd.Series({1: "Chad", 2: "Cuba", 3: "Peru", 4: "Fiji"}), {"1": "Fish"})
    assert mb.node_table(G).name.fillna("").tolist() == ["Chad", "Cuba", "Peru", "Fish", ""]
    for table in (mb.edge_table(G), mb.significance_table(G)):
        assert table.top_name.tolist() == ["Chad", "Chad", "Cuba", "Peru"]
    mb.write_gephi(G, "named.gexf")
    H = nx.read_gexf("named.gexf")
    assert (H.nodes["top:1"]["label"], mb.node_table(H).label[0]) == ("Chad", "1")


def test_names_that_match_nothing_are_reported():
    G = mb.from_matrix(pd.DataFrame({"0101": [3], "8501": [1]}, index=["NA"]))
    with pytest.warns(
        mb.DataWarning, match="no bottom node: 1 of.*'101' and '0101' differ in their"
    ):
        mb.add_names(G, bottom={101: "Horses", 8501: "Motors"})
    assert nx.get_node_attributes(G, "name") == {"8501": "Motors"}
    with pytest.raises(mb.InputError, match="Series or a dict"):
        mb.add_names(G, {"NA": "Namibia"}, ["Horses"])
    assert "name" not in G.nodes["NA"]


def test_codes_that_may_have_lost_their_zeros_get_a_warning():
    names = {"1": "Section 1", "01": "Chapter 1", "2": "Section 2", "10": "Chapter 10"}
    mb.add_names(mb.from_matrix(pd.DataFrame({"1": [1], "2": [5]}, ["a"])), bottom=names)
    with one_warning("^The names have both '1' and '01'.*'Section 1'.*'Chapter 1'"):
        mb.add_names(mb.from_matrix(pd.DataFrame({"1": [1], "10": [5]}, ["a"])), bottom=names)
