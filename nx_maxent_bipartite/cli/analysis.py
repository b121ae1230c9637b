"""The command's work on one graph, told as it goes."""

import argparse
from collections.abc import Hashable
from contextlib import nullcontext
from dataclasses import dataclass

import networkx as nx
import pandas as pd

from .._graph.labels import shown_names
from .._graph.record import write_step
from .._graph.sides import find_sides
from .._results.null_model import NullModel, ensemble_of
from .._support import Cause, InputError, counted, once, option
from ..null_models.fitting import fit_null_model
from ..null_models.model_choice import compare_models, misfit
from ..ranking.eci import add_eci_pci
from ..ranking.fitness import add_fitness_complexity
from ..ranking.intervals import rank_intervals
from ..validation.significance import validated_subgraph
from .arguments import VALIDATION, given
from .reporting import Reporter, wants_progress

_LEADERS = 5


@dataclass(frozen=True)
class Outcome:
    raw: nx.Graph
    model: NullModel
    kept: nx.Graph


def analyse(G: nx.Graph, args: argparse.Namespace, reporter: Reporter) -> Outcome:
    sides = find_sides(G, None)
    print(
        f"Read {G.name if args.demo else args.file}: {len(sides.top):,} top nodes, "
        f"{len(sides.bottom):,} bottom nodes, {G.size():,} edges, "
        f"total weight {G.size('weight'):,.12g}"
    )
    if args.min_strength is not None:
        _drop_weak_nodes(G, sides.top, args.min_strength)
    options = given(args, VALIDATION)
    if args.compare_models:
        test = {name: options[name] for name in ("alpha", "correction") if name in options}
        table = compare_models(G, **test).reset_index()
        formats = {"misfit": "{:.3f}".format}
        print(table.to_string(index=False, formatters=formats, float_format="{:,.0f}".format))
    with once() as warned:
        model = fit_null_model(G, args.model)
        print(f"Model: {model.name}, residual {model.residual:.1e}, {model.n_tests:,} tests")
        V = validated_subgraph(G, model, **options)
    write_step(V, "validation", {}, warned)
    if not ensemble_of(model).kind.binary:
        V.graph["misfit"] = misfit(G, model)
        print(
            f"Misfit: {V.graph['misfit']:.3f}, where 0 would mean that the weights follow the model"
        )
    _describe(G, model, V)
    # Why a result is empty has just been said.
    with nullcontext() if V.size() else once(Cause.THIN):
        _rank(V, args, reporter)
    return Outcome(G, model, V)


def _drop_weak_nodes(G: nx.Graph, top: list[Hashable], least: float) -> None:
    strengths = dict(G.degree(top, "weight"))
    weak = [node for node, strength in strengths.items() if strength < least]
    if len(weak) == len(top):
        raise InputError(
            f"No top node reaches {option('min_strength', f'{least:g}')}. The strongest has "
            f"{max(strengths.values()):g}."
        )
    G.remove_nodes_from(weak)
    G.graph.update(min_strength=least, n_dropped=len(weak))
    print(
        f"Dropped {len(weak):,} of {counted(len(top), 'top node')} with a strength below "
        f"{least:,.12g}"
    )


def _describe(G: nx.Graph, model: NullModel, V: nx.Graph) -> None:
    rule = ", ".join(f"{name} {V.graph[name]}" for name in VALIDATION if name in V.graph)
    print(f"Kept {V.size():,} of {G.size():,} edges ({rule})")
    top, bottom = (
        f"{sum(not V.degree(node) for node in side):,} of {len(side):,}"
        for side in (model.top_nodes, model.bottom_nodes)
    )
    print(f"Left with no edge: {top} top nodes, {bottom} bottom nodes")
    if not V.size():
        print(V.graph["why_empty"])


def _rank(V: nx.Graph, args: argparse.Namespace, reporter: Reporter) -> None:
    ranking = add_fitness_complexity(V, method=args.method)
    if args.intervals:
        # A fixed seed, so that one command always gives one result.
        found = rank_intervals(V, method=args.method, seed=0, progress=wants_progress(args, True))
        for end in ("low", "high"):
            nx.set_node_attributes(V, found[end].to_dict(), f"fitness_rank_{end}")
        V.graph["intervals"] = "90% of 200 bootstrap samples of the bottom nodes, seed 0"
    _print_leaders(V, "fitness", ranking.fitness_rank)
    _print_leaders(V, "complexity", ranking.complexity_rank)
    if args.eci:
        # The other results stand even where ECI isn't determined.
        with reporter.period(None):
            V.graph["eci_warnings"] = "ECI and PCI are not determined."
            indices = add_eci_pci(V)
            for name, values in [("ECI", indices.eci), ("PCI", indices.pci)]:
                _print_leaders(
                    V, name, values.dropna().round(9).rank(method="min", ascending=False)
                )


def _print_leaders(V: nx.Graph, score: str, ranks: pd.Series) -> None:
    places, names = [], shown_names(V)
    linked = [node for node in ranks.sort_values(kind="stable").index if V.degree(node)]
    for node in linked[:_LEADERS]:
        data = V.nodes[node]
        places.append(f"{ranks[node]:.0f}. {names[node]}")
        if score == "fitness" and "fitness_rank_low" in data:
            places[-1] += f" ({data['fitness_rank_low']} to {data['fitness_rank_high']})"
    print(f"Top {score}: {'; '.join(places) or 'none'}")
