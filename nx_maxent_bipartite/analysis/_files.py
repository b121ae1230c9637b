"""Write an analysis as a workbook, a table of edges or graph files."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path

import networkx as nx
import pandas as pd

from .._graph.attributes import SCORE_NAMES
from .._utils import format_option, warn
from .._utils.typing import PictureLayout
from ..io._writer.atomic_write import require_writable, write_csv
from ..io._writer.workbook import write_book
from ..io.gephi import write_gephi
from ..io.tables import edge_table
from ._graphs import build_graphs
from ._node_study import NodeStudy
from ._study import Study
from ._tables import concatenate, optional_tables, stack_periods
from .profile import Profile

GRAPH_FILES = (".gexf", ".graphml")
PAGES = (".html", ".htm")
_MANY_ROWS = 20_000
_REQUIRED_COLUMNS = ["top", "bottom", "weight", *SCORE_NAMES]
_EDGE_COLUMNS = [
    "time",
    *_REQUIRED_COLUMNS,
    *("kept", "persistence", "persistent"),
    *("top_name", "bottom_name", "top_label", "bottom_label", "rca"),
]


def like_the_input(graphs: dict[Hashable, nx.Graph]) -> nx.Graph | dict[Hashable, nx.Graph]:
    """Return a panel as it is, and a single graph, which has the key None, on its own."""
    return graphs.get(None, graphs)


def warn_of_unused_options(suffix: str, *, all_edges: bool, rescale: bool) -> None:
    """`suffix` is that of the output, or empty if there is none."""
    if all_edges and suffix not in (".xlsx", ".csv", *GRAPH_FILES):
        warn(
            f"{format_option('all_edges', True)} has no effect here. It applies to a workbook, a "
            "CSV file or a graph file."
        )
    if rescale and suffix not in GRAPH_FILES:
        warn(f"{format_option('rescale', True)} has no effect here. It applies to a graph file.")


def write_edges(study: Study, path: Path, *, all_edges: bool) -> None:
    table = edge_table(like_the_input(build_graphs(study, all_edges=all_edges)))
    # An empty result has no attributes to take the columns from.
    columns = [name for name in _EDGE_COLUMNS if name in _REQUIRED_COLUMNS or name in table]
    weight = _weight_key(study)
    if weight != "weight" and weight in table:
        table["weight"] = table[weight]
    write_csv(table.reindex(columns=columns), path)


def write_graphs(
    study: Study, paths: Mapping[Hashable, Path], *, all_edges: bool, rescale: bool
) -> None:
    # Check every path first, so that a panel is not left half written.
    for path in paths.values():
        require_writable(path.expanduser())
    layout: PictureLayout | None = "modules" if study.options.modules else None
    weight = _weight_key(study)
    for key, G in build_graphs(study, all_edges=all_edges).items():
        write_gephi(G, paths[key], rescale=rescale, layout=layout, weight=weight)


def write_workbook(
    study: Study,
    path: Path,
    focus: Sequence[NodeStudy],
    *,
    all_edges: bool,
    facts: Mapping[str, str],
    more_sheets: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    """`facts` are further lines for the sheet that says how it was made."""
    graphs = build_graphs(study, all_edges=all_edges)
    for G in graphs.values():
        G.graph.update(facts)
    sheets = optional_tables(study)
    if study.options.marks_persistence and study.record is not None:
        sheets["persistence"] = study.record
    sheets |= focus_sheets(focus)
    sheets |= more_sheets or {}
    warnings = study.warnings_shown(node.warnings for node in focus).lines()
    n_edges = sum(G.number_of_edges() for G in graphs.values())
    progress = study.options.shows_progress(is_long=n_edges > _MANY_ROWS)
    write_book(like_the_input(graphs), path, sheets, progress=progress, warnings=warnings)


def focus_sheets(focus: Sequence[NodeStudy]) -> dict[str, pd.DataFrame]:
    """Return the full tables of the nodes in focus, by sheet title."""
    titles = ("ranks", "changes", "opportunities", "advantages", "record")
    sheets: dict[str, list[pd.DataFrame]] = {title: [] for title in titles}
    for node in focus:
        sheets["ranks"].append(Profile(node).ranks)
        if node.study.is_history and len(node.study.advantages) > 1:
            sheets["changes"].append(node.changes)
        if node.why_no_advice is None:
            sheets["opportunities"].append(stack_periods({node.key: node.opportunities}))
        sheets["advantages"].append(stack_periods({node.key: _labelled(node, node.advantages)}))
        if node.record is not None:
            sheets["record"].append(_labelled(node, node.record))
    return {f"focus {title}": concatenate(tables) for title, tables in sheets.items() if tables}


def paths_by_period(study: Study, path: Path) -> dict[Hashable, Path]:
    if study.is_panel:
        return names_by_period(path, study.periods)
    return {None: path}


def names_by_period(path: Path, times: Iterable[Hashable]) -> dict[Hashable, Path]:
    """Return a distinct path for each period: kept.gexf becomes kept_2015.gexf."""
    paths = {}
    taken = set()
    for time in times:
        stem = f"{path.stem}_" + re.sub(r"[^\w.-]+", "-", str(time))
        # Some file systems are case-insensitive.
        while stem.lower() in taken:
            stem += "_"
        paths[time] = path.with_name(stem + path.suffix)
        taken.add(stem.lower())
    return paths


def _labelled(node: NodeStudy, table: pd.DataFrame) -> pd.DataFrame:
    labelled = table.copy()
    labelled.insert(0, "top", [node.label] * len(table))
    return labelled


def _weight_key(study: Study) -> Hashable | None:
    return study.periods[study.last].arrays.weight_key
