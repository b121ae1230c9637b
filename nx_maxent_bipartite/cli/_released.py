"""The steps of the command that earlier releases exposed, as calls of today's analysis."""

import argparse
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import networkx as nx
import pandas as pd

from .._utils.warnings import WarningLog
from ..analysis._files import focus_sheets
from ..analysis._graphs import build_graphs
from ..analysis._study import Study
from ..analysis._tables import optional_tables, stack_periods
from ..complexity.eci import add_eci_pci
from ..null_models.model import NullModel
from . import _outputs as outputs
from ._options import analysis_options
from ._printing import print_focus, print_results
from ._stderr import Reporter


@dataclass
class Outcome:
    """One period's graph, its model, its kept edges, and further tables by title."""

    raw: nx.Graph
    model: NullModel
    kept: nx.Graph
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


Outcomes = dict[Hashable, Outcome]


def analyse(
    G: nx.Graph, args: argparse.Namespace, reporter: Reporter, reference: nx.Graph | None = None
) -> Outcome:
    study = Study(G, replace(analysis_options(args), eci=False, persistent=False), reference)
    model = study.periods[None].validated.scored.model
    return Outcome(G, model, build_graphs(study)[None], optional_tables(study))


def add_indices(outcomes: Outcomes, args: argparse.Namespace, reporter: Reporter) -> None:
    kept = {time: outcome.kept for time, outcome in outcomes.items()}
    with reporter.period(None):
        add_eci_pci(kept.get(None, kept), high=args.eci_high)


def tables_of(outcomes: Outcomes) -> dict[str, pd.DataFrame]:
    by_title: dict[str, dict[Hashable, pd.DataFrame]] = {}
    for time, outcome in outcomes.items():
        for title, table in outcome.tables.items():
            by_title.setdefault(title, {})[time] = table
    return {title: stack_periods(tables) for title, tables in by_title.items()}


def tell_results(
    outcomes: Outcomes, tables: Mapping[str, pd.DataFrame], args: argparse.Namespace
) -> None:
    print_results(_study(outcomes, args), args)


def report(
    outcomes: Outcomes, chosen: dict[Hashable, Any], args: argparse.Namespace
) -> dict[str, pd.DataFrame]:
    args = argparse.Namespace(**vars(args) | {"focus": list(chosen)})
    return focus_sheets(print_focus(_study(outcomes, args), chosen))


def write(
    outcomes: Outcomes,
    sheets: dict[str, pd.DataFrame],
    args: argparse.Namespace,
    reporter: Reporter,
) -> None:
    args = argparse.Namespace(**{"command": ""} | vars(args))
    outputs.write(_study(outcomes, args), [], args, reporter, sheets)


def _study(outcomes: Outcomes, args: argparse.Namespace) -> Study:
    graphs = {time: outcome.raw for time, outcome in outcomes.items()}
    return Study(graphs.get(None, graphs), analysis_options(args), told=WarningLog())
