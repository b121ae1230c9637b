"""Charts of p-values and of ranks."""

from collections.abc import Hashable

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from .._graph.sides import Nodes
from .._steps.fit import read_for
from .._steps.scoring import score
from .._support import checks
from .._support.errors import InputError
from .._support.palette import BLUE, GREY, VERMILION
from ..comparison import Comparison
from ..null_model import NullModel
from ._style import axes_or_new, node_label

_MOST_MARKERS = 500


def p_values(
    G: nx.Graph,
    model: str | NullModel = "biwcm",
    *,
    alpha: float = 0.05,
    ax: Axes | None = None,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> Axes:
    """Draw the sorted p-values against the Benjamini-Hochberg line.

    The edges up to the last one on or above the line are kept.

    Parameters
    ----------
    G, model, alpha, nodes, weight
        As in `validated_subgraph`.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    scored = score(read_for(model, G, nodes, weight), model)
    n_kept = int(scored.significant(alpha, "fdr").keep.sum())
    heights = np.sort(scored.scores.neg_log10_p[scored.graph.weights > 0])[::-1]
    rank = np.arange(1, len(heights) + 1)

    ax = axes_or_new(ax, 6.5, 4.5)
    for part, colour, name in [
        (slice(n_kept), VERMILION, "kept"),
        (slice(n_kept, None), BLUE, "not kept"),
    ]:
        style = "o" if len(rank[part]) <= _MOST_MARKERS else "-"
        label = f"{name} ({len(rank[part]):,})"
        ax.plot(rank[part], heights[part], style, color=colour, lw=2.5, markersize=4, label=label)
    line = -np.log10(alpha * rank / scored.model.n_tests)
    ax.plot(rank, line, "--", color="black", lw=1, label=f"FDR line at {alpha:g}")
    # Nearly linear around the line, so that the crossing is clear beside far smaller p-values.
    ax.set_yscale("asinh", linear_width=2)
    ax.set_xscale("log")
    ceiling = 1.3 * max(heights[0], line[0])
    powers = 10 ** np.arange(1, np.log10(ceiling))
    ax.set_yticks([0, 1, 2, 3, 5, *powers])
    ax.yaxis.set_minor_locator(NullLocator())
    ax.set_ylim(0, ceiling)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.set_xlabel("edges in order of p-value")
    ax.set_ylabel("-log₁₀ p")
    ax.set_title(f"{scored.ensemble.kind.title}, {scored.model.n_tests:,} tests", loc="left")
    ax.legend(frameon=False, loc="lower left")
    return ax


def rank_changes(
    comparison: Comparison,
    first: str = "merca mean",
    second: str = "biwcm significance",
    *,
    side: str = "top",
    n_leaders: int = 15,
    ax: Axes | None = None,
) -> Axes:
    """Draw how the leading nodes move from one scheme's ranking to another's.

    Parameters
    ----------
    comparison : Comparison
        From `compare_validations`.
    first, second : str
        Keys of ``comparison.rankings``.
    side : {"top", "bottom"}
        Rank top nodes by fitness, or bottom nodes by complexity.
    n_leaders : int
        Show the nodes that are among this many best under either scheme.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(comparison, Comparison):
        raise InputError(
            f"Pass the result of compare_validations(G); got {type(comparison).__name__}."
        )
    checks.choice("first", first, comparison.rankings)
    checks.choice("second", second, comparison.rankings)
    checks.choice("side", side, ("top", "bottom"))
    n_leaders = checks.count("n_leaders", n_leaders)
    measure = "fitness" if side == "top" else "complexity"
    results = [comparison.rankings[name] for name in (first, second)]
    series = [getattr(result, f"{measure}_rank") for result in results]
    # A node that loses all its edges falls, however few are ranked above it.
    linked = np.isfinite([getattr(result, f"log_{measure}") for result in results])
    ranks = np.where(linked, series, np.inf)
    shown = np.unique(np.argsort(ranks, kind="stable")[:, :n_leaders])
    # One line each, with the rank in its label: ties and far falls would otherwise collide.
    before, after = ranks[:, shown]
    places = np.argsort([np.lexsort((after, before)), np.lexsort((before, after))])

    ax = axes_or_new(ax, 6.5, 1.2 + 0.22 * len(shown))
    for moved, colour, dashes, name in [
        (after < before, BLUE, "-", "rises"),
        (after > before, VERMILION, "--", "falls"),
        (after == before, GREY, ":", "stays"),
    ]:
        if moved.any():
            lines = ax.plot([0, 1], places[:, moved], dashes, marker="o", ms=4, color=colour)
            lines[0].set_label(name)
    names = [node_label(comparison.graphs["merca mean"], node) for node in series[0].index[shown]]
    right = ax.secondary_yaxis("right")
    ax.set_yticks(places[0], [f"{n} {_rank_label(r)}" for n, r in zip(names, before, strict=True)])
    right.set_yticks(
        places[1], [f"{_rank_label(r)} {n}" for n, r in zip(names, after, strict=True)]
    )
    for edge in (ax, right):
        edge.tick_params(axis="y", length=0, labelsize="small")
        edge.spines[:].set_visible(False)
    ax.set_xticks([0, 1], [first, second])
    ax.set(xlabel="scheme", ylabel=f"{measure} rank", ylim=(len(shown) - 0.5, -0.5))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax


def _rank_label(rank: float) -> str:
    return f"(#{rank:.0f})" if np.isfinite(rank) else "(no edges)"
