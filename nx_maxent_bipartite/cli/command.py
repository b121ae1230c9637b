"""A file in; validated graphs, tables or a workbook out."""

import argparse
import io
import sys
from collections.abc import Hashable, Sequence

import networkx as nx

from .._graph.labels import labels_of
from .._graph.sides import find_sides
from .._steps.scoring import Rule
from .._support import InputError, brief, checks, listing
from .._support.errors import ConvergenceError
from ..io._reader.code_lists import read_names
from ..io.names import add_names
from ..io.reading import read_panel, read_table
from ..io.synthetic import synthetic_trade_graph
from . import arguments, outputs
from .analysis import Outcome, analyse
from .arguments import READING, VALIDATION, given
from .reporting import Reporter, wants_progress

_LARGE_FILE = 20_000_000


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with Reporter() as reporter:
        parser = arguments.parser()
        args = parser.parse_args(argv)
        if args.demo == bool(args.file) or (args.demo and (given(args, READING) or args.by)):
            parser.error("give either a FILE with its reading options, or --demo")
        try:
            _run(args, reporter)
        except (InputError, ConvergenceError, ImportError) as error:
            reporter.error(error)
        except OSError as error:
            reporter.error(f"{error.filename}: {error.strerror}" if error.filename else error)
        except MemoryError:
            reporter.error("Out of memory. Read a part of the file with --where.")
        except KeyboardInterrupt:
            return 130
    return int(reporter.failed)


def _run(args: argparse.Namespace, reporter: Reporter) -> None:
    # A bad option must be told once, and before a long read.
    outputs.check(args)
    Rule(**given(args, VALIDATION))
    if args.min_strength is not None:
        checks.number("--min-strength", args.min_strength, closed=True)
    panel = _read(args)
    _name_nodes(panel, args)

    outcomes: dict[Hashable, Outcome] = {}
    for place, (time, G) in enumerate(panel.items(), 1):
        if args.by:
            print(f"\n{args.by} {time} ({place} of {len(panel)})", flush=True)
        with reporter.period(time):
            outcomes[time] = analyse(G, args, reporter)
    reporter.flush()
    if args.by and (lost := [time for time in panel if time not in outcomes]):
        reporter.error(f"No results for {args.by} {listing(lost, 40, str)}, for the reason above.")
        for outcome in outcomes.values():
            outcome.kept.graph["periods_left_out"] = ", ".join(map(str, lost))
    if outcomes:
        outputs.write(outcomes, args, reporter)


def _read(args: argparse.Namespace) -> dict[Hashable, nx.Graph]:
    if args.demo:
        return {None: synthetic_trade_graph(seed=1)}
    options = given(args, READING)
    where: dict[str, list[str]] = {}
    for condition in options.pop("where", []):
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, like year=2015; got {brief(condition)}.")
        where.setdefault(column, []).append(value)
    path = args.file.expanduser()
    options |= {"where": where, "progress": wants_progress(args, path.stat().st_size > _LARGE_FILE)}
    panel = read_panel(path, args.by, **options) if args.by else {None: read_table(path, **options)}
    if "weight" not in options and options.get("layout") != "wide":
        print("No --weight was given, so each row counts 1")
    return panel


def _name_nodes(panel: dict[Hashable, nx.Graph], args: argparse.Namespace) -> None:
    for side in ("top", "bottom"):
        if path := getattr(args, f"{side}_names"):
            labels = {
                label: None
                for G in panel.values()
                for label in labels_of(G, getattr(find_sides(G, None), side))
            }
            names = read_names(path.expanduser(), labels, getattr(args, "encoding", None))
            print(
                f"Names from {path}: the column of {names.name!r}, by that of {names.index.name!r}"
            )
            add_names(panel, **{side: names})
