"""Several null models of one graph, side by side."""

from collections.abc import Hashable, Iterable

import networkx as nx
import pandas as pd

from .._graph import Bipartite, Nodes
from .._models import KINDS
from .._models.base import Kind
from .._results.null_model import NullModel
from .._steps.fit import forms_of, kind_for, read_for
from .._steps.scoring import checked_alpha, score
from .._support import Cause, InputError, once, warn
from .._support.checks import listed
from .._support.choices import Correction, ModelName

_COLUMNS = ["n_parameters", "log_likelihood", "aic", "expected_edges", "kept"]


def compare_models(
    G: nx.Graph,
    models: Iterable[ModelName | NullModel] | None = None,
    *,
    alpha: float = 0.05,
    correction: Correction = "fdr",
    nodes: Nodes = None,
    weight: Hashable | None = "weight",
) -> pd.DataFrame:
    """Fit several models to `G`, and say how well each describes it and how many edges it keeps.

    The lowest AIC marks the model that describes the data best, not the question to ask: one that
    keeps degrees treats a country's diversification as given, and so finds no signal in it.

    Likelihoods compare among the discrete models, and among the continuous ones if every pair is
    linked. Otherwise "biwcm_c" and "merca_c" give an absent pair a density where the others give
    it a probability, and the unit of the weights would decide between them. The BiCM's likelihood
    compares with none.

    Parameters
    ----------
    G, alpha, correction, nodes, weight
        As in `validated_subgraph`. `G` is not changed.
    models : list of str or NullModel, optional
        By default every model of weights in the form that suits them, discrete or continuous.
        Of a `NullModel` only the name is used, so that every row is a fit to `G`.

    Returns
    -------
    pandas.DataFrame
        Indexed by the models' full names, with `n_parameters`, `log_likelihood`, `aic`,
        `expected_edges` (to set against the graph's own) and `kept`, the significant edges.

    Warns
    -----
    DataWarning
        If the table holds likelihoods that don't compare, or the BiECM was too large to include.

    Examples
    --------
    >>> G = mb.from_matrix([[30, 1, 0], [2, 20, 4], [0, 3, 9]])
    >>> mb.compare_models(G, ["biwcm", "poisson"]).round(1)
             n_parameters  log_likelihood   aic  expected_edges  kept
    model
    biwcm_d             5           -26.8  63.6             7.7     0
    poisson             5           -55.1  120.2            8.9     3
    """
    alpha = checked_alpha(alpha, correction)
    graphs: dict[bool, Bipartite] = {}

    def graph_for(model: str | NullModel) -> Bipartite:
        binary = forms_of(model)[0].binary
        if binary not in graphs:
            graphs[binary] = read_for(model, G, nodes, weight)
        return graphs[binary]

    chosen: list[str | NullModel]
    if models is None:
        discrete = kind_for("biwcm", graph_for("biwcm").weights).discrete
        chosen = [name for name, k in KINDS.items() if k.discrete == discrete and not k.binary]
    elif not (chosen := listed(models)):
        raise InputError('models is empty. Name some, like ["biwcm", "bicrema"], or leave it out.')

    rows: dict[str, list[float]] = {}
    comparable: dict[tuple[bool, ...], list[str]] = {}
    with once(Cause.SPARSE, Cause.DISPERSED):
        for model in chosen:
            try:
                scored = score(graph_for(model), getattr(model, "name", model))
            except InputError as error:
                if models is not None or not rows:
                    raise
                warn(f"{model} was left out. {error}")
                continue
            fitted, kept = scored.model, int(scored.significant(alpha, correction).keep.sum())
            rows[fitted.name] = [getattr(fitted, name) for name in _COLUMNS[:-1]] + [kept]
            complete = len(scored.graph.links[0]) == fitted.n_tests
            comparable.setdefault(_measure(scored.ensemble.kind, complete), []).append(fitted.name)
    if len(comparable) > 1:
        groups = "; ".join(", ".join(names) for names in comparable.values())
        warn(
            "These likelihoods are on different scales.",
            "Compare log_likelihood and aic only "
            f"within a group ({groups}), and go by expected_edges between them.",
            Cause.OTHER_SCALES,
        )
    table = pd.DataFrame.from_dict(rows, "index", columns=_COLUMNS).rename_axis("model")
    return table.astype({"log_likelihood": float, "aic": float})


def _measure(kind: Kind, complete: bool) -> tuple[bool, ...]:
    """Equal for two likelihoods that are probabilities, or densities, of the same things."""
    return kind.binary, kind.discrete, kind.links_every_pair and not complete
