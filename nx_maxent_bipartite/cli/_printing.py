"""What the command prints: what it read, the summary of the analysis, and each focus."""

import argparse
from collections.abc import Hashable, Mapping
from operator import itemgetter
from typing import Any

import networkx as nx

from .._arrays import SIDES
from .._graph import Sides
from .._graph.panels import is_history, site_name
from .._graph.sides import find_sides
from .._utils import InputError, format_list, pluralize, warn
from ..analysis._journal import Step
from ..analysis._node_study import NodeStudy
from ..analysis._node_summary import node_summary
from ..analysis._study import Study
from ..analysis._summary import RCA_OPTIONS, format_weight, summary


def print_input_summary(
    panel: Mapping[Hashable, nx.Graph], args: argparse.Namespace, history: bool | None = None
) -> None:
    sides = [find_sides(G, None) for G in panel.values()]
    n_top, n_bottom = (len(set().union(*(one.both[side] for one in sides))) for side in SIDES)
    n_edges = sum(G.size() for G in panel.values())
    total = sum(map(_total_weight, panel.values(), sides))
    if args.demo:
        source = panel[None].name
    else:
        source = format_list(args.files, 3, str)
    if is_history(panel, history):
        noun = "period"
    else:
        noun = site_name(panel) or "site"
    if args.by:
        periods = f"{pluralize(len(panel), noun)}, "
    else:
        periods = ""
    print(
        f"Read {source}: {periods}{pluralize(n_top, 'top node')}, "
        f"{pluralize(n_bottom, 'bottom node')}, {pluralize(n_edges, 'edge')}, total weight "
        f"{format_weight(total)}",
        flush=True,
    )


def _total_weight(G: nx.Graph, sides: Sides) -> float:
    """Sum the weights from the top side. `G.size` is slower, as it visits every edge twice."""
    adjacency = dict(G.adjacency())
    return sum(sum(map(itemgetter("weight"), adjacency[node].values())) for node in sides.top)


def print_results(study: Study, args: argparse.Namespace) -> None:
    for line in summary(study, " ".join(args.by or ())):
        print(line)
    if args.product_space and not all(links.are_rca for links in study.advantages.values()):
        print(f"This product space is not the customary one, of RCA >= 1: pass {RCA_OPTIONS}.")


def print_focus(study: Study, wanted: Mapping[Hashable, Any]) -> list[NodeStudy]:
    """Print a short report on each node, and return those that the analysis has."""
    focus = []
    for node in wanted:
        try:
            focus.append(NodeStudy(study, node))
        except InputError as error:
            with study.journal.collect(Step.INPUT):
                warn(str(error))
        else:
            print("", *node_summary(focus[-1]), sep="\n")
    return focus
