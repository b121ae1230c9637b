"""The results of an analysis as NetworkX graphs."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from .._arrays import BOTTOM, Floats, Ints
from .._graph import Sides, attributes
from .._graph.labels import node_index
from .._graph.metadata import set_step_metadata
from .._utils import InputError
from .._utils.warnings import WarningLog
from ..complexity._baskets import Baskets
from ..validation._scoring import Selection
from ._journal import Step
from ._period import Period
from ._ranking import N_SAMPLES, Ranking
from ._study import Study

_ROLES = ("module", "participation", "module_z")
_MODULE_FACTS = ("module_method", "modularity")
_SPECIALIZATION_FACTS = ("specialization_method", "specialization_warnings", "specialization")
_EQUIVALENT_RANKS = ["fitness_equivalent_rank", "eci_equivalent_rank"]


def build_graphs(
    study: Study, *, all_edges: bool = False, with_rca: bool = False
) -> dict[Hashable, nx.Graph]:
    """Return each period's kept edges, or all of them, with every score that was asked for."""
    study.finish()
    graphs = {
        key: _build_graph(study, period, all_edges=all_edges, with_rca=with_rca)
        for key, period in study.periods.items()
    }
    study.journal.issue()
    return graphs


def product_space_with_scores(study: Study, key: Hashable) -> nx.Graph:
    """Return the benchmark's product space. A product that the data have too gets its scores."""
    if key not in study.benchmarks:
        reason = study.why_no_benchmark(key) or "there is no core"
        raise InputError(f"There is no product space, because {reason}.")
    period = study.periods[key]
    benchmark = study.benchmarks[key]
    space = benchmark.product_space(progress=bool(study.options.progress), warns_if_slow=True)
    scored = _build_graph(study, period, all_edges=False, with_rca=False)
    baskets = Baskets.of(period.arrays, period.reference, benchmark.bottom)
    for product, column in zip(benchmark.arrays.sides.bottom, baskets.columns, strict=True):
        own = scored.nodes.get(baskets.arrays.sides.bottom[column], {})
        space.nodes[product].update({name: x for name, x in own.items() if name != "label"})
    return space


def _build_graph(study: Study, period: Period, *, all_edges: bool, with_rca: bool) -> nx.Graph:
    with study.journal.collect(Step.GRAPHS, period.key):
        G = _with_edges(study, period, all_edges=all_edges, with_rca=with_rca)
    _add_results(G, study, period)
    return G


def _with_edges(study: Study, period: Period, *, all_edges: bool, with_rca: bool) -> nx.Graph:
    links = period.validated
    selection = links.selection
    values: dict[str, Floats | Ints] = {}
    if all_edges:
        values["kept"] = links.keep.astype(np.intp)
        record = dict(selection.record)
        if not links.count:
            record["why_empty"] = links.scored.why_empty(selection)
        # All edges are copied, and the record of the rule stays, to explain the column `kept`.
        selection = Selection(np.ones(len(links.keep), bool), record)
    if study.options.marks_persistence:
        persistence = study.persistence
    else:
        persistence = None
    if persistence is not None and period.key in persistence.marks:
        marks = persistence.marks[period.key]
        values["persistent"] = marks.is_persistent.astype(np.intp)
        values["persistence"] = marks.chance
    if with_rca or study.rank_on == "rca":
        values["rca"] = period.rca.scored.scores.advantage
    return links.scored.subgraph(selection, values)


def _add_results(G: nx.Graph, study: Study, period: Period) -> None:
    """Earlier releases wrote these attributes in this order, which a workbook's columns follow."""
    key = period.key
    options = study.options
    set_step_metadata(G, "validation", {}, study.journal.log(Step.VALIDATION, key))
    if period.misfit is not None:
        G.graph["misfit"] = period.misfit
    if key in study.rankings:
        _add_fitness(G, study, study.rankings[key])
    if options.modules and key in study.modules:
        _copy_structure(study.modules[key].arrays.G, G, _ROLES, _MODULE_FACTS)
    left_out = [str(failure.key) for failure in study.journal.failures if failure.is_total]
    if left_out:
        G.graph["periods_left_out"] = ", ".join(left_out)
    if key in study.rankings:
        _add_eci(G, study, period)
    if options.structure and key in study.structure.tables:
        if study.structure.rarefied_to:
            G.graph["indices_rarefied_to"] = study.structure.rarefied_to
        source = study.structure.arrays[key].G
        _copy_structure(source, G, ("specialization",), _SPECIALIZATION_FACTS)
    if options.marks_persistence and study.persistence and key in study.persistence.marks:
        _add_persistence_options(G, study)
    if key in study.rankings:
        _add_core(G, study, study.rankings[key])


def _add_fitness(G: nx.Graph, study: Study, ranking: Ranking) -> None:
    options = study.options
    sides = ranking.period.arrays.sides
    _write(G, study, sides, *ranking.fitness)
    facts: dict[str, Any] = {"method": options.method, "steps": ranking.benchmark.scale.run.n_iter}
    set_step_metadata(G, "fitness", facts, study.journal.log(Step.FITNESS, ranking.period.key))
    if options.method == "damped":
        G.graph["fitness_gamma"] = float(options.gamma)
    if options.intervals:
        _write(G, study, sides, ranking.intervals[["fitness_rank_low", "fitness_rank_high"]])
        if isinstance(options.seed, int):
            seed = f", seed {options.seed}"
        else:
            seed = ""
        G.graph["intervals"] = f"90% of {N_SAMPLES} bootstrap samples of the bottom nodes{seed}"


def _add_eci(G: nx.Graph, study: Study, period: Period) -> None:
    options = study.options
    if period.key in study.eci:
        _write(G, study, period.arrays.sides, *study.eci[period.key])
        if period.world is None:
            method = "eigenvector"
        else:
            method = "given pci"
        if options.high is not None:
            method += f", with {options.high} high"
        log = WarningLog()
        log.extend([*study.journal.log(Step.ECI, period.key), *study.journal.log(Step.ECI)])
        set_step_metadata(G, "eci", {"method": method}, log)
    doubt = study.eci_verdicts[period.key].doubt
    if doubt and options.eci is not False:
        G.graph["eci_doubt"] = f"ECI can't be trusted, because {doubt}."


def _add_persistence_options(G: nx.Graph, study: Study) -> None:
    options = study.options.persistence
    G.graph.update(
        persistence_horizon=int(options.horizon),
        persistence_alpha=float(options.alpha),
        persistence_threshold=float(options.threshold),
    )
    if options.per_node:
        G.graph["persistence_per_node"] = 1
    set_step_metadata(G, "persistence", {}, study.journal.log(Step.PERSISTENCE))


def _add_core(G: nx.Graph, study: Study, ranking: Ranking) -> None:
    if study.rank_on == "rca":
        G.graph["ranked_on"] = "RCA >= 1"
    if not _describes_the_core(study):
        return
    in_benchmark = np.isin(np.arange(ranking.period.arrays.shape[BOTTOM]), ranking.baskets.columns)
    top, bottom = (pd.DataFrame({"core": x.astype(int)}) for x in (ranking.core, in_benchmark))
    sides = ranking.period.arrays.sides
    core = pd.concat([top, bottom]).core.set_axis(node_index(sides.top + sides.bottom))
    attributes.write_nodes(G, [core], "")
    G.graph["core"] = study.options.core_share


def _describes_the_core(study: Study) -> bool:
    return study.options.core is not None or study.has_reference


def _write(
    G: nx.Graph, study: Study, sides: Sides, top: pd.DataFrame, bottom: pd.DataFrame | None = None
) -> None:
    """Write each column as a node attribute, except where it is missing or infinite."""
    if not _describes_the_core(study):
        top = top.drop(columns=_EQUIVALENT_RANKS, errors="ignore")
    columns = []
    for table, nodes in [(top, sides.top), (bottom, sides.bottom)]:
        if table is None:
            continue
        for _, column in table.set_axis(node_index(nodes)).items():
            known = column.dropna()
            if column.dtype.kind == "i":
                # pandas' nullable integers can't be written to a graph file.
                known = known.astype(int)
            columns.append(known)
    attributes.write_nodes(G, columns, "")


def _copy_structure(
    source: nx.Graph, G: nx.Graph, node_scores: tuple[str, ...], facts: tuple[str, ...]
) -> None:
    for name in node_scores:
        nx.set_node_attributes(G, nx.get_node_attributes(source, name), name)
    G.graph.update({name: source.graph[name] for name in facts if name in source.graph})
    G.graph["structure_of"] = "all edges, kept or not"
