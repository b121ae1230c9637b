"""Results as an Excel workbook, to hand to a colleague."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from .._graph import Nodes
from .._graph.panels import Panel, is_panel, periods
from .._graph.record import recorded_model
from .._support import InputError, counted, either
from .._support.checks import is_collection
from .._support.notices import Log, Notice
from .._support.version import __version__
from ._writer.output import replace_file
from ._writer.sheets import workbook_bytes
from .tables import edge_table, node_table

# Excel's limit, less the header.
_MAX_ROWS = 1_048_575
_PAPER = (
    'Bruno, Mazzilli, Patelli, Squartini and Saracco, "Inferring comparative advantage via entropy '
    'maximization", J. Phys. Complex. 4, 045011 (2023), doi:10.1088/2632-072X/ad1411'
)
_MISFIT = (
    "How far the weights are from following the model, from 0 to 1. Alpha bounds the share of "
    "false edges only if they do follow it; otherwise the kept edges are a filter."
)
_MEANINGS = {
    "expected_weight": "The mean weight under the null model.",
    "advantage": "Weight divided by expected weight. Under MERCA this is Balassa's RCA.",
    "p_value": "The chance of at least this weight under the null model, uncorrected.",
    "q_value": "The p-value adjusted over all pairs for the false discovery rate.",
    "neg_log10_p": "-log10 of the p-value. It still orders p-values that are too small to show.",
    "fitness": "Higher for a top node with many links, complex ones among them. Rank 1 is best.",
    "complexity": "Higher for a bottom node that only fit nodes link to. Rank 1 is best.",
    "eci": "The Economic Complexity Index: the mean PCI of a top node's links.",
    "pci": "The Product Complexity Index.",
    "kept": "1 if the edge passed the rule, else 0. The nodes' scores come from the kept edges.",
    "degree": "The node's rows in the sheet of edges.",
}


def write_workbook(
    G: nx.Graph | Panel, path: str | os.PathLike[str], *, nodes: Nodes = None
) -> None:
    """Write the nodes, the edges and how they were made to an xlsx file. It needs openpyxl.

    The sheets "nodes" and "edges" are `node_table` and `edge_table`. "about" gives the model, the
    rule, the counts, any warnings that the graph recorded, the version and the paper to cite. For
    a panel, "periods" has what differs between them. Text stays text, leading zeros included.

    Parameters
    ----------
    G, nodes
        As in `node_table`.
    path : str or path
        Ends in ".xlsx". If writing fails, an existing file stays as it was.

    Raises
    ------
    InputError
        For another extension, or more rows than a sheet holds.

    Examples
    --------
    >>> mb.write_workbook(mb.validated_subgraph(mb.synthetic_trade_graph(seed=1)), "kept.xlsx")
    >>> list(pd.read_excel("kept.xlsx", sheet_name=None, engine="openpyxl"))
    ['nodes', 'edges', 'about']
    """
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"The file's name must end in .xlsx; got {Path(path).name!r}.")
    nodes = list(nodes) if nodes is not None and is_collection(nodes) else nodes
    graphs = {time: graph for time, graph, _ in periods(G, nodes)}
    for noun, count in [("node", len), ("edge", nx.number_of_edges)]:
        if (n_rows := sum(map(count, graphs.values()))) > _MAX_ROWS:
            to_csv = either(f"{noun}_table(G).to_csv(path)", "--output edges.csv")
            raise InputError(
                f"There are {counted(n_rows, noun)}, and a sheet holds {_MAX_ROWS:,} rows. "
                f"Write CSV instead, with {to_csv}."
            )
    tables = {"nodes": node_table(G, nodes=nodes), "edges": edge_table(G, nodes=nodes)}
    facts = pd.DataFrame(list(map(_facts, graphs.values())), dtype=object)
    constant = [name for name in facts if facts[name].map(str).nunique() == 1]
    about = [(name, facts[name].iloc[0]) for name in constant]
    about += [("warning", line) for line in _warnings(graphs).lines()]
    about += [("made with", f"nx-maxent-bipartite {__version__}"), ("please cite", _PAPER)]
    columns = [*tables["edges"], *tables["nodes"]]
    about += [(f"column {name}", text) for name, text in _MEANINGS.items() if name in columns]
    about += [("what misfit means", _MISFIT)] if "misfit" in facts else []
    tables["about"] = pd.DataFrame(about, columns=["item", "value"], dtype=object)
    if is_panel(G):
        tables["periods"] = facts.drop(columns=[*constant, "time"], errors="ignore").infer_objects()
        tables["periods"].insert(0, "time", pd.Series(list(graphs)))
    replace_file(Path(path), workbook_bytes(tables, prose="about"))


def _facts(G: nx.Graph) -> dict[Hashable, Any]:
    record = {
        key: value
        for key, value in G.graph.items()
        if not _is_warning(key) and not isinstance(value, dict)
    }
    kind = recorded_model(G)
    facts = {
        **({"model": kind.title} if kind else {}),
        **record,
        "nodes": len(G),
        "nodes with no edge": nx.number_of_isolates(G),
        "edges": G.number_of_edges(),
    }
    if marks := nx.get_edge_attributes(G, "kept"):
        kept = [edge[:2] for edge, mark in marks.items() if mark == 1]
        facts["nodes with no kept edge"] = len(G) - len(set().union(*kept))
        facts["kept edges"] = len(kept)
    return facts


def _is_warning(key: object) -> bool:
    return isinstance(key, str) and key.endswith("_warnings")


def _warnings(graphs: dict[Hashable, nx.Graph]) -> Log:
    log = Log()
    of_reading = {G.graph.get("reading_warnings") for G in graphs.values()}
    for time, G in graphs.items():
        for key in filter(_is_warning, G.graph):
            is_of_whole_file = key == "reading_warnings" and len(of_reading) == 1
            for text in str(G.graph[key]).splitlines():
                log.add(Notice.from_text(text), None if is_of_whole_file else time)
    return log
