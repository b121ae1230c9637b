"""read_table on a synthetic file shaped like a year of BACI."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import nx_maxent_bipartite as mb

from .measuring import heading, measure, ratio, row

_ROWS = 10_000_000


def beside_pandas(inputs, slow):
    heading(f"Reading {_ROWS:,} rows (synthetic)", "Work", "Time", "Peak memory", "Ours ÷ this")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flows.csv")
        # Memory that the writing left behind here would hide the reader's peak.
        with ProcessPoolExecutor(1) as writer:
            writer.submit(_write_flows, path).result()
        ours = measure(partial(mb.read_table, path, "i", "k", "v"), min_runs=3)
        row(f"read_table, to a graph of {ours.result.size():,} edges", *ours.cells, "")
        for title, types in [("as numbers", None), ("as text", {"i": str, "k": str})]:
            read = partial(pd.read_csv, path, usecols=["i", "k", "v"], dtype=types)
            found = measure(read, min_runs=3)
            row(
                f"pandas.read_csv, labels {title}", *found.cells, ratio(ours.seconds, found.seconds)
            )


def _write_flows(path):
    rng = np.random.default_rng(1)

    def draw(codes, spread):
        sizes = rng.lognormal(0, spread, len(codes))
        return rng.choice(codes, _ROWS, p=sizes / sizes.sum())

    countries = rng.choice(900, 226, replace=False)
    products = np.char.zfill(rng.choice(970_000, 5_000, replace=False).astype(str), 6)
    flows = {"t": 2015, "i": draw(countries, 1.8), "j": draw(countries, 1), "k": draw(products, 1)}
    values = rng.lognormal(2, 3, (2, _ROWS)).round(3) + 0.001
    table = pd.DataFrame(flows).assign(v=values[0], q=values[1]).sort_values(["i", "j"])
    table.to_csv(path, index=False, float_format="%.3f")
