"""Find the pairs whose weight is significantly lower than the null model expects."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

import networkx as nx
import numpy as np
import pandas as pd

from .._arrays import Edges, Ints, multitest
from .._arrays.chunking import row_blocks
from .._graph import BipartiteArrays, Nodes
from .._graph.attributes import EdgeScores, score_table, without_subnormals
from .._graph.build import with_bottom_nodes
from .._utils import InputError
from .._utils.docstrings import fill_docstring
from .._utils.limits import MAX_ROWS, check_size_limit
from .._utils.typing import Correction, ModelName
from ..null_models._diagnostics import warn_of_dispersion
from ..null_models._families.base import Ensemble
from ..null_models._fit import arrays_for_model, fit_or_align, has_reference, resolve_spec
from ..null_models.model import NullModel, bottom_nodes_not_in
from ._scoring import check_alpha


@fill_docstring
def avoided_pairs(
    G: nx.Graph,
    model: ModelName | NullModel = "poisson",
    *,
    alpha: float = 0.05,
    correction: Correction = "fdr",
    max_rows: int = MAX_ROWS,
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> pd.DataFrame:
    """List the pairs, linked or not, that are significantly weaker than expected.

    The p-value is the chance of a weight of at most the one observed. The tests are all pairs of
    nodes with positive strength, corrected separately from those of `validated_subgraph`.

    Parameters
    ----------
    %(G)s
    model : str or NullModel, default "poisson"
        Any null model except "biwcm_c" and "merca_c", under which no pair is ever absent. The
        default is for counts of independent events.
    %(alpha)s
    %(correction)s
    max_rows : int, optional
        The greatest number of candidates to test. They are the pairs whose
        absence would be surprising, or all pairs with ``correction="none"``.
    %(nodes)s
    %(weight)s

    Returns
    -------
    pandas.DataFrame
        The columns of `significance_table`, with the most significant pair first.

    Raises
    ------
    InputError
        If the graph is invalid, the model links every pair, or there are too many
        candidates.

    Warns
    -----
    DataWarning
        If the model is Poisson's, and the weights vary far too much for independent events.

    See Also
    --------
    validated_subgraph : The pairs that are stronger than expected.

    Examples
    --------
    >>> G = mb.from_matrix(pd.DataFrame({"bee": [20, 0], "fly": [5, 15]}, index=["iris", "rose"]))
    >>> mb.avoided_pairs(G).iloc[:, :4].round(1)
        top bottom  weight  expected_weight
    0  rose    bee     0.0              7.5
    1  iris    fly     5.0             12.5
    """
    alpha = check_alpha(alpha, correction)
    arrays = arrays_for_model(model, G, nodes, weight)
    spec = resolve_spec(model, arrays.weights)
    if spec.links_every_pair:
        raise InputError(
            f"{spec.name} links every pair, so it would find each absent one impossible. "
            'Use "bicrema", or for counts "poisson" or a discrete form.'
        )
    if spec.discrete and (arrays.weights % 1).any():
        raise InputError(
            f'{spec.name} is a model of whole numbers, but these are fractional. Use "bicrema".'
        )
    if isinstance(model, NullModel) and has_reference(model):
        # The bottom nodes that only the reference has are absent pairs.
        arrays = with_bottom_nodes(arrays, bottom_nodes_not_in(model, G))
    fitted, ensemble = fit_or_align(arrays, model)
    # Without a correction, a kept pair's q-value can depend on p-values above alpha.
    if correction == "none":
        max_p = 1.0
    else:
        max_p = alpha
    rows, columns, neg_log_p = Edges.concatenate(_weak_pairs(arrays, ensemble, max_p, max_rows))
    warn_of_dispersion(arrays.links, ensemble)

    p = without_subnormals(np.exp(-neg_log_p))
    q = multitest.q_values(p, fitted.n_tests)
    kept = np.flatnonzero(p <= multitest.threshold(p, fitted.n_tests, alpha, correction))
    # The most surprising pairs come first.
    kept = kept[np.lexsort((columns[kept], rows[kept], -neg_log_p[kept]))]
    rows = rows[kept]
    columns = columns[kept]
    weights = arrays.weights_at(rows, columns)
    mean = ensemble.mean(rows, columns)
    scores = EdgeScores(mean, weights / mean, p[kept], q[kept], neg_log_p[kept] / np.log(10))
    return score_table(arrays, rows, columns, weights, scores)


def _weak_pairs(
    arrays: BipartiteArrays, ensemble: Ensemble, max_p: float, limit: int
) -> Iterator[Edges]:
    """Yield the pairs with p <= `max_p`, with -ln p in place of the weight.

    No p-value is below P(weight = 0), so blocks where that exceeds `max_p` are skipped.
    """
    blocks = ensemble.sampling_blocks
    searched = -np.expm1(-blocks.min_neg_log_prob) <= max_p
    check_size_limit(
        blocks.sizes()[searched].sum(),
        "The search would test {} pairs",
        "max_rows",
        limit,
        "Lower alpha, keep a correction, test a part of the graph",
    )
    for group, wanted in zip(blocks.rows, searched, strict=True):
        if wanted.any():
            partners: Ints = np.concatenate([blocks.columns[j] for j in np.flatnonzero(wanted)])
            for chunk in row_blocks(len(group), len(partners)):
                rows, columns = (x.ravel() for x in np.meshgrid(group[chunk], partners))
                neg_log_p = ensemble.neg_log_cdf(rows, columns, arrays.weights_at(rows, columns))
                weak = np.exp(-neg_log_p) <= max_p
                yield Edges(rows[weak], columns[weak], neg_log_p[weak])
