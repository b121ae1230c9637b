"""The nx-maxent-bipartite command: a file in, a validated graph or an edge table out."""

import argparse
import ast
import io
import re
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from .. import __version__
from .._models import NAMES
from .._numerics.corrections import CORRECTIONS
from .._support.errors import ConvergenceError, InputError
from ..fitness import add_fitness_complexity
from ..fitting import fit_null_model
from ..io._writer.output import write_csv
from ..io.gephi import write_gephi
from ..io.reading import read_table
from ..significance import add_significance, significance_table, validated_subgraph
from ..synthetic import synthetic_trade_graph

# Each is a keyword of the library's function, whose default applies unless the flag is given.
_READING: dict[str, dict[str, Any]] = {
    "top": {"metavar": "COLUMN", "help": "labels of the top side, such as countries"},
    "bottom": {"metavar": "COLUMN", "help": "labels of the bottom side, such as products"},
    "weight": {"metavar": "COLUMN", "help": "weights; without it, each row counts 1"},
    "layout": {"choices": ["long", "wide"], "help": "a row per pair (default), or a matrix"},
    "where": {"action": "append", "metavar": "COLUMN=VALUE", "help": "keep such rows; may repeat"},
    "exclude": {"action": "append", "metavar": "LABEL", "help": "drop this label; may repeat"},
    "drop_negative": {"action": "store_true", "help": "leave out negative weights"},
    "qualify": {"action": argparse.BooleanOptionalAction, "help": "put the side in node ids"},
    "sep": {"help": r"field separator; \t for a tab"},
    "encoding": {"help": "such as cp1251"},
    "decimal": {"metavar": "MARK", "help": "decimal mark"},
    "thousands": {"metavar": "MARK", "help": "thousands separator"},
    "header_line": {"type": int, "metavar": "N", "help": "line of the column names; 0 for none"},
    "sheet": {"help": "sheet of a workbook"},
    "progress": {"action": "store_true", "help": "show a progress bar"},
}
_VALIDATION: dict[str, dict[str, Any]] = {
    "rule": {"choices": ["significance", "mean"], "help": "default: significance"},
    "alpha": {"type": float, "help": "significance level; default: 0.05"},
    "correction": {"choices": CORRECTIONS, "help": "default: fdr"},
    "threshold": {"type": float, "help": "least weight / expected for --rule mean; default: 1"},
}


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    args = parser.parse_args(argv)
    if args.demo == bool(args.file) or (args.demo and _given(args, _READING)):
        parser.error("give either a FILE with its reading options, or --demo")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
            _run(args)
    except (InputError, ConvergenceError, ImportError) as error:
        _tell("error", error)
    except OSError as error:
        _tell("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        _tell("error", "Out of memory. Read a part of the file with where=.")
    except KeyboardInterrupt:
        return 130
    else:
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nx-maxent-bipartite",
        usage="%(prog)s (FILE --top COLUMN --bottom COLUMN | --demo) [-o OUTPUT] [options]",
        description="Keep the links that are stronger than the sizes of their two ends explain, "
        "and rank the nodes by fitness and complexity.",
        # An abbreviation that works today would break when a flag is added.
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV, xlsx or Parquet")
    add("--demo", action="store_true", help="use a synthetic trade graph")
    add("-o", "--output", type=Path, help=".gexf or .graphml for Gephi, .csv for the edge table")
    add("--all-edges", action="store_true", help="write rejected edges too, with kept = 0")
    add("--model", choices=NAMES, default="biwcm", help="null model; default: biwcm")
    add("--method", choices=["standard", "stable"], default="standard", help="of fitness")
    add("--version", action="version", version=__version__)
    for title, options in [("reading", _READING), ("validation", _VALIDATION)]:
        group = parser.add_argument_group(title)
        for name, settings in options.items():
            group.add_argument(_flag(name), default=argparse.SUPPRESS, **settings)
    return parser


def _run(args: argparse.Namespace) -> None:
    if args.output:
        _check_output(args.output, args.file)
    G = synthetic_trade_graph(seed=1) if args.demo else _read(args)
    model = fit_null_model(G, args.model)
    print(
        f"Read {G.name if args.demo else args.file}: {len(model.top_nodes):,} top nodes, "
        f"{len(model.bottom_nodes):,} bottom nodes, {G.size():,} edges, "
        f"total weight {G.size('weight'):,.12g}"
    )
    print(f"Model: {model.name}, residual {model.residual:.1e}, {model.n_tests:,} tests")
    V = validated_subgraph(G, model, **_given(args, _VALIDATION))
    rule = ", ".join(f"{name} {V.graph[name]}" for name in _VALIDATION if name in V.graph)
    print(f"Kept {V.size():,} of {G.size():,} edges ({rule})")
    ranking = add_fitness_complexity(V, method=args.method)
    for name, ranks in [("fitness", ranking.fitness_rank), ("complexity", ranking.complexity_rank)]:
        best = [node for node in ranks.sort_values(kind="stable").index if V.degree(node)][:5]
        places = "; ".join(f"{ranks[node]}. {_label(V, node)}" for node in best)
        print(f"Top {name}: {places or 'none'}")
    if not args.output:
        return
    if args.output.suffix.lower() == ".csv":
        write_csv(_edge_table(significance_table(G, model), V, args.all_edges), args.output)
    elif args.all_edges:
        add_significance(G, model)
        G.update(nodes=V.nodes(data=True))
        G.graph.update(V.graph)
        nx.set_edge_attributes(G, {edge: int(V.has_edge(*edge)) for edge in G.edges}, "kept")
        write_gephi(G, args.output)
    else:
        write_gephi(V, args.output)
    print(f"Wrote {args.output}")


def _check_output(output: Path, source: Path | None) -> None:
    if output.suffix.lower() not in (".gexf", ".graphml", ".csv"):
        raise InputError(f"The output must end in .gexf, .graphml or .csv; got {output.name!r}.")
    if not output.parent.is_dir():
        raise InputError(f"There is no folder {str(output.parent)!r} to write in. Create it first.")
    if source and output.exists() and output.samefile(source):
        raise InputError(f"Writing {output} would overwrite the input. Choose another name.")


def _read(args: argparse.Namespace) -> nx.Graph:
    options = _given(args, _READING)
    where: dict[str, list[str]] = {}
    for condition in options.pop("where", []):
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, like year=2015; got {condition!r}.")
        where.setdefault(column, []).append(value)
    if options.get("sep") == r"\t":
        options["sep"] = "\t"
    G = read_table(args.file, where=where, **options)
    if "weight" not in options and options.get("layout") != "wide":
        print("No --weight was given, so each row counts 1")
    return G


def _edge_table(table: pd.DataFrame, V: nx.Graph, all_edges: bool) -> pd.DataFrame:
    kept = pd.Series(list(map(V.has_edge, table["top"], table["bottom"])))
    for side in ("top", "bottom"):
        table[side] = [_label(V, node) for node in table[side]]
    return table.assign(kept=kept.astype(int)) if all_edges else table[kept]


def _label(G: nx.Graph, node: str) -> str:
    return G.nodes[node].get("label", node)


def _given(args: argparse.Namespace, options: dict[str, Any]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in options if name in args}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _tell(kind: str, message: object) -> None:
    """Print a message of the library's, with its keywords as flags."""

    def as_flags(found: re.Match[str]) -> str:
        value = ast.literal_eval(found[2] or "True")
        if isinstance(value, bool):
            return _flag(found[1] if value else f"no_{found[1]}")
        values = value if isinstance(value, list) else [value]
        return " ".join(f"{_flag(found[1])} {shlex.quote(one)}" for one in values)

    names = "|".join([*_READING, *_VALIDATION, "method"])
    keyword = rf"""(?<= )({names})=(True|False|"[\w.,]*"|\['[^'\\]*'(?:, '[^'\\]*')*\])?"""
    print(f"{kind}:" + re.sub(keyword, as_flags, f" {message}"), file=sys.stderr)
