"""Validate an edge table that is too large for a NetworkX graph, with Dask (synthetic data).

Only the strengths, the degrees and the p-values under alpha ever reach the main process.
"""

import dask
import dask.dataframe as dd
import networkx as nx
from dask.distributed import Client

import nx_maxent_bipartite as mb


def validated_edges(rows, model_name, alpha=0.05):
    """The rows that `validated_subgraph` would keep, from columns top, bottom and weight."""
    # A pair is one test, so its rows must be added up, wherever they are.
    edges = rows.groupby(["top", "bottom"]).weight.sum(split_out=rows.npartitions).reset_index()
    edges = edges[edges.weight > 0]
    sides = (edges.groupby(side).weight.agg(["sum", "count"]) for side in ("top", "bottom"))
    top, bottom = dask.compute(*sides)
    model = mb.fit_strengths(
        top["sum"],
        bottom["sum"],
        model_name,
        top_degrees=top["count"],
        bottom_degrees=bottom["count"],
    )

    scored = edges.map_partitions(with_p_value, model, meta={**edges.dtypes, "p_value": float})
    candidates = scored[scored.p_value <= alpha].persist()
    threshold = mb.p_value_threshold(candidates.p_value.compute(), model.n_tests, alpha=alpha)
    return candidates[candidates.p_value <= threshold]


def with_p_value(edges, model):
    return edges.assign(p_value=model.p_value(edges.top, edges.bottom, edges.weight))


def read_csv(pattern):
    """With pandas' defaults, the country NA would go missing and the code 0101 become 101."""
    types = {"top": str, "bottom": str, "weight": float}
    return dd.read_csv(pattern, dtype=types, keep_default_na=False, na_values={"weight": [""]})


def local_client():
    return Client(
        n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs="ERROR"
    )


if __name__ == "__main__":
    G = mb.synthetic_trade_graph(seed=1)
    table = nx.to_pandas_edgelist(G, "top", "bottom")
    with local_client():
        # For your own data: read_csv("flows-*.csv") from above, or dd.read_parquet("flows/").
        kept = validated_edges(dd.from_pandas(table, npartitions=8), "biwcm_c").compute()
    V = mb.validated_subgraph(G)
    same = set(zip(kept.top, kept.bottom, strict=True)) == set(V.edges)
    print(f"Kept {len(kept):,} of {len(table):,} edges; the same as validated_subgraph: {same}")
