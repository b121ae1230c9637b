"""The Dask example, on a local cluster, against validated_subgraph."""

import runpy
from pathlib import Path

import dask.dataframe as dd
import datasets
import numpy as np
import pandas as pd
import pytest

import nx_maxent_bipartite as mb


@pytest.fixture(scope="module")
def validated_edges():
    example = runpy.run_path(str(datasets.ROOT / "examples" / "dask_validation.py"))
    with example["local_client"]() as client:
        assert client.scheduler.address.startswith("tcp://127.0.0.1:")
        yield example["validated_edges"]


def assert_same_edges(validated_edges, rows, model):
    folder = Path("flows").resolve()  # the workers have another working directory
    folder.mkdir()
    for part in range(5):
        rows[part::5].to_parquet(folder / f"{part}.parquet", index=False)
    kept = validated_edges(dd.read_parquet(folder), model).compute()
    V = mb.validated_subgraph(mb.from_pandas(rows, *rows.columns, qualify=True), model)
    assert V.size() > 20
    found = {(f"top:{u}", f"bottom:{v}"): p for u, v, _, p in kept.itertuples(index=False)}
    assert found == pytest.approx({(u, v): p for u, v, p in V.edges(data="p_value")}, rel=1e-7)


@pytest.mark.parametrize("model", ["biwcm_d", "merca_c", "bicrema_c", "biecm_d", "poisson"])
def test_pairs_split_over_partitions_and_labels_on_both_sides(validated_edges, model):
    rng = np.random.default_rng(0)
    top, bottom = rng.integers(40, size=(2, 6000))
    rows = pd.DataFrame({"top": top, "bottom": bottom, "weight": rng.lognormal(0, 2, 6000) // 1})
    rows.loc[rows.top == 7, "weight"] = 0
    assert_same_edges(validated_edges, rows, model)


def test_the_examples_reader_keeps_labels():
    Path("flows.csv").write_text("top,bottom,weight\nNA,0101,2\n")
    read_csv = runpy.run_path(str(datasets.ROOT / "examples" / "dask_validation.py"))["read_csv"]
    assert read_csv(Path("flows.csv").resolve()).compute().to_numpy().tolist() == [
        ["NA", "0101", 2]
    ]


def test_real_trade(validated_edges):
    rows = datasets.table("trade_hs6.csv.gz").set_axis(["top", "bottom", "weight"], axis=1)
    assert_same_edges(validated_edges, rows.assign(weight=rows.weight.map(float)), "biwcm_c")
