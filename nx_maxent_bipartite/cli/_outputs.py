"""The files that the command writes."""

import argparse
from collections.abc import Hashable, Mapping
from pathlib import Path

import networkx as nx
import pandas as pd

from .._utils import InputError, format_list
from .._utils.checks import import_optional
from ..analysis import _files as files
from ..analysis._graphs import build_graphs, product_space_with_scores
from ..analysis._node_study import NodeStudy
from ..analysis._study import Study
from ..io._reader.files import find_files
from ..io._writer.atomic_write import require_writable, write_csv
from ..io.gephi import write_gephi
from ..io.tables import node_table
from ..report._extra import require_report_extra, write_page
from ._options import SEED
from ._stderr import Reporter

_LONGEST_COMMAND = 30_000
_SUFFIXES = {
    "output": (*files.GRAPH_FILES, ".csv", ".xlsx", ".html"),
    "node_table": (".csv",),
    "product_space": files.GRAPH_FILES,
}


def check(args: argparse.Namespace) -> None:
    paths = {name: path for name in _SUFFIXES if (path := getattr(args, name))}
    for name, path in paths.items():
        allowed = _SUFFIXES[name]
        if path.suffix.lower() not in allowed:
            raise InputError(
                f"The {name.replace('_', ' ')} must end in {' or '.join(allowed)}; got "
                f"{path.name!r}."
            )
        if not path.expanduser().parent.is_dir():
            raise InputError(
                f"There is no folder {str(path.parent)!r} to write in. Create it first."
            )
        if path.suffix.lower() == ".xlsx":
            import_optional("xlsxwriter", "excel", "Writing a workbook")
        if path.suffix.lower() == ".html":
            require_report_extra()
        _check_overwrite(path, args)
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise InputError("Two outputs have the same name. Give each its own.")
    if args.output:
        suffix = args.output.suffix.lower()
    else:
        suffix = ""
    # A product space is rescaled in any case.
    rescale = args.rescale and not args.product_space
    files.warn_of_unused_options(suffix, all_edges=args.all_edges, rescale=rescale)


def _check_overwrite(path: Path, args: argparse.Namespace) -> None:
    target = path.expanduser()
    named = (
        args.top_names,
        args.bottom_names,
        *(find_files(args.reference) if args.reference else ()),
    )
    sources = (one.expanduser() for one in (*args.files, *named) if one)
    if target.exists() and any(map(target.samefile, sources)):
        raise InputError(f"Writing {path} would overwrite the input. Choose another name.")
    require_writable(target)


def write(
    study: Study,
    focus: list[NodeStudy],
    args: argparse.Namespace,
    reporter: Reporter,
    more_sheets: Mapping[str, pd.DataFrame] | None = None,
) -> None:
    if args.output:
        _write_output(study, focus, args, more_sheets or {})
    if args.node_table:
        write_csv(node_table(files.like_the_input(build_graphs(study))), args.node_table)
        print(f"Wrote {args.node_table}")
    if args.product_space:
        _write_product_spaces(study, args, reporter)


def _write_output(
    study: Study,
    focus: list[NodeStudy],
    args: argparse.Namespace,
    more_sheets: Mapping[str, pd.DataFrame],
) -> None:
    suffix = args.output.suffix.lower()
    written = [args.output]
    if suffix == ".html":
        write_page(study, args.output, focus, None, args.command)
    elif suffix == ".xlsx":
        facts = {
            "input_files": format_list(args.files, 100, str) or "none",
            "command": args.command[:_LONGEST_COMMAND],
        }
        files.write_workbook(
            study,
            args.output,
            focus,
            all_edges=args.all_edges,
            facts=facts,
            more_sheets=more_sheets,
        )
    elif suffix == ".csv":
        files.write_edges(study, args.output, all_edges=args.all_edges)
    else:
        paths = _paths_by_period(study, args.output, args)
        rescale = args.rescale or args.demo
        files.write_graphs(study, paths, all_edges=args.all_edges, rescale=rescale)
        written = list(paths.values())
    for path in written:
        print(f"Wrote {path}")


def _write_product_spaces(study: Study, args: argparse.Namespace, reporter: Reporter) -> None:
    paths = _paths_by_period(study, args.product_space, args)
    for key, path in paths.items():
        with reporter.period(key):
            space = product_space_with_scores(study, key)
            _add_communities(space)
            write_gephi(space, path, color_by="community", rescale=True)
            print(f"Wrote {path}")


def _add_communities(space: nx.Graph) -> None:
    # With text for nodes, the search would depend on Python's hash seed.
    communities = nx.community.louvain_communities(
        nx.convert_node_labels_to_integers(space), seed=SEED
    )
    nodes = list(space)
    for number, members in enumerate(sorted(communities, key=len, reverse=True)):
        space.add_nodes_from((nodes[i] for i in members), community=number)


def _paths_by_period(study: Study, path: Path, args: argparse.Namespace) -> dict[Hashable, Path]:
    paths = files.paths_by_period(study, path)
    for one in paths.values():
        _check_overwrite(one, args)
    return paths
