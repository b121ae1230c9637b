"""Compare the paper's four validation schemes on one graph."""

from __future__ import annotations

import html
from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from ._arrays.sparse import degrees
from ._graph import Nodes
from ._utils import deduplicate_warnings
from ._utils.checks import check_optional_bool
from ._utils.docstrings import fill_docstring
from ._utils.typing import Correction, Method
from ._utils.warnings import WarningLog
from .complexity._diagnostics import warn_of_several_runs
from .complexity.fitness import FitnessOptions, write_ranking
from .complexity.results import FitnessResult
from .null_models._fit import arrays_for_model
from .structure._arrays.nestedness import nodf
from .validation._scoring import ScoredGraph, Selection, check_alpha, score_edges

_RCA = "merca mean"
_ONE_MINUS_P = "1 - p"


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The result of `compare_validations`. It prints as a report.

    The schemes are "merca mean" (Balassa's RCA >= 1), "merca significance", "biwcm mean" and
    "biwcm significance".

    Attributes
    ----------
    summary : pandas.DataFrame
        Per scheme: `null_model`; `edges`, the pairs kept; `connectance`, their share of all pairs;
        `p_threshold` (NaN under the mean rule); `p_under_alpha`, the model's uncorrected p-values
        of at most alpha; `empty_top` and `empty_bottom`, the nodes left with no edge; `snodf`.
    overlap : pandas.DataFrame
        The share of the row's edges that the column's scheme keeps too.
    fitness_correlation, complexity_correlation : pandas.DataFrame
        Spearman's coefficient between schemes, over all nodes, with empty ones tied last.
    one_minus_p_correlation : pandas.Series
        Spearman's coefficient of `fitness` and of `complexity` between the BiWCM's 1 - p matrix
        and the RCA graph.
    rankings : dict of FitnessResult
        For each scheme, and for "1 - p".
    graphs : dict of networkx.Graph
        Each scheme's validated subgraph, with fitness and complexity on its nodes.
    """

    summary: pd.DataFrame
    overlap: pd.DataFrame
    fitness_correlation: pd.DataFrame
    complexity_correlation: pd.DataFrame
    one_minus_p_correlation: pd.Series
    rankings: dict[str, FitnessResult]
    graphs: dict[str, nx.Graph]

    def _report(self) -> dict[str, pd.DataFrame]:
        """Return the tables of the report, formatted as text and keyed by title."""
        metadata = self.graphs["biwcm significance"].graph
        title = f"Validation of {metadata['n_tests']:,} pairs at alpha = {metadata['alpha']:g}"
        tables = {
            "Share of the row's edges that the column keeps": self.overlap,
            "Spearman correlation of fitness": self.fitness_correlation,
            "Spearman correlation of complexity": self.complexity_correlation,
            "Spearman correlation of the 1 - p ranking with RCA's": pd.DataFrame(
                {_ONE_MINUS_P: self.one_minus_p_correlation}
            ),
        }
        return {
            f"{title} ({metadata['correction']})": self.summary.astype(object).map(_format_cell).T,
            **{
                name: table.map(lambda x: "-" if np.isnan(x) else f"{x:.3f}")
                for name, table in tables.items()
            },
        }

    def __repr__(self) -> str:
        return "\n\n".join(f"{title}\n{t.to_string()}" for title, t in self._report().items())

    def _repr_html_(self) -> str:
        return "".join(
            f"<p>{html.escape(title)}</p>{t.to_html()}" for title, t in self._report().items()
        )


@fill_docstring
def compare_validations(
    G: nx.Graph,
    *,
    alpha: float = 0.05,
    correction: Correction = "fdr",
    discrete: bool | None = None,
    method: Method = "standard",
    gamma: float = 0.9,
    n_iter: int | None = None,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> Comparison:
    """Repeat the paper's comparison of four ways to validate a graph.

    The graph is validated by the mean and by significance, under MERCA and under the BiWCM
    [Bruno2023]_. The four results are compared in their edges, nestedness and rankings.

    Parameters
    ----------
    %(G)s
    %(alpha)s
    %(correction)s
    discrete : bool, optional
        The form of both models. By default discrete if every weight is a whole number.
    %(method)s
    %(gamma)s
    %(n_iter)s
    %(nodes)s
    %(weight)s

    Returns
    -------
    Comparison
        The tables, rankings and graphs. It prints as a report.

    Raises
    ------
    InputError
        If the graph is invalid, or doesn't say which side is on top.

    Warns
    -----
    ConvergenceWarning
        Once, naming the schemes whose fitness did not converge, unless `n_iter` is given.

    See Also
    --------
    compare_models : How well each null model fits.
    plot.rank_changes : How the leaders move between two rankings.

    References
    ----------
    %(Bruno2023)s

    Examples
    --------
    >>> G = mb.from_matrix(np.ones((20, 20)) + 50 * np.eye(20))
    >>> mb.compare_validations(G).summary[["null_model", "edges", "connectance"]]
                       null_model  edges  connectance
    merca mean            merca_d     20         0.05
    merca significance    merca_d     20         0.05
    biwcm mean            biwcm_d     20         0.05
    biwcm significance    biwcm_d     20         0.05
    """
    alpha = check_alpha(alpha, correction)
    options = FitnessOptions(method, n_iter, gamma=gamma)
    options.warn_of_unused_gamma()
    check_optional_bool("discrete", discrete)
    suffix = {None: "", True: "_d", False: "_c"}[discrete]
    arrays = arrays_for_model("biwcm", G, nodes, weight)
    arrays.sides.require_top("Fitness")

    with deduplicate_warnings():
        models = {family: score_edges(arrays, family + suffix) for family in ("merca", "biwcm")}
        schemes = {
            f"{family} {selection.record['rule']}": (scored, selection)
            for family, scored in models.items()
            for selection in (scored.above_mean(), scored.significant(alpha, correction))
        }
        graphs = {name: scored.subgraph(chosen) for name, (scored, chosen) in schemes.items()}
    kept = pd.DataFrame({name: selection.keep for name, (_, selection) in schemes.items()})
    # Fitness is computed on each scheme's links, and on the matrix of 1 - p.
    cells = {name: kept[name].to_numpy() for name in kept}
    cells[_ONE_MINUS_P] = models["biwcm"].scores.one_minus_p()
    runs = {name: options.rank(arrays.matrix(m), arrays.sides) for name, m in cells.items()}
    rankings = {name: result for name, (result, _) in runs.items()}
    for name, validated in graphs.items():
        write_ranking(validated, rankings[name], method, WarningLog(), gamma=gamma)
    if n_iter is None:
        warn_of_several_runs(runs)

    fitness, complexity = (_spearman(rankings, name) for name in ("fitness", "complexity"))
    summary_rows = [_summary_row(*scheme, alpha) for scheme in schemes.values()]
    return Comparison(
        summary=pd.DataFrame(summary_rows, kept.columns),
        overlap=(kept.T.astype(float) @ kept.astype(float)).div(kept.sum(), axis=0),
        fitness_correlation=fitness.loc[kept.columns, kept.columns],
        complexity_correlation=complexity.loc[kept.columns, kept.columns],
        one_minus_p_correlation=pd.Series(
            [table.loc[_ONE_MINUS_P, _RCA] for table in (fitness, complexity)],
            ["fitness", "complexity"],
        ),
        rankings=rankings,
        graphs=graphs,
    )


def _summary_row(scored: ScoredGraph, selection: Selection, alpha: float) -> dict[str, object]:
    arrays = scored.arrays
    keep = selection.keep
    matrix = arrays.matrix(keep)
    empty_top, empty_bottom = (np.count_nonzero(degree == 0) for degree in degrees(matrix))
    return {
        "null_model": scored.model.name,
        "edges": matrix.nnz,
        "connectance": matrix.nnz / (matrix.shape[0] * matrix.shape[1]),
        "p_threshold": selection.record.get("p_threshold", np.nan),
        "p_under_alpha": np.count_nonzero(scored.scores.p_value <= alpha),
        "empty_top": empty_top,
        "empty_bottom": empty_bottom,
        "snodf": nodf(arrays.rows[keep], arrays.columns[keep], arrays.shape, stable=True),
    }


def _spearman(rankings: dict[str, FitnessResult], score_name: str) -> pd.DataFrame:
    ranks = {name: getattr(found, f"{score_name}_rank").array for name, found in rankings.items()}
    return pd.DataFrame(ranks).corr(method="spearman")


def _format_cell(value: object) -> str:
    if isinstance(value, float):
        if np.isnan(value):
            return "-"
        return f"{value:.3g}"
    if isinstance(value, int):
        return f"{value:,}"
    return str(value)
