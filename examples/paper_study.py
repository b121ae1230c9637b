"""
The paper's study
=================

Make the tables and figures of Bruno et al., for the synthetic graph or for your own file::

    python examples/paper_study.py
    python examples/paper_study.py exports.csv country product value --baskets TUN JAM
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt

import nx_maxent_bipartite as mb

parser = argparse.ArgumentParser(description="Make the tables and figures of Bruno et al.")
parser.add_argument("table", nargs="*", metavar="FILE TOP BOTTOM WEIGHT")
parser.add_argument("--baskets", nargs="+", metavar="NODE", help="top nodes to show in Figure 1")
parser.add_argument("--output", type=Path, default="study", help="folder; default: study")
args = parser.parse_args()
if len(args.table) not in (0, 3, 4):
    parser.error("give a file with the names of its top, bottom and weight columns, or nothing")

try:
    G = mb.read_table(*args.table) if args.table else mb.synthetic_trade_graph(seed=1)
    study = mb.compare_validations(G, n_iter=1000)
    ranked = study.rankings["biwcm mean"].fitness_rank.sort_values().index
    baskets = args.baskets or ranked[[0, len(ranked) // 3, 2 * len(ranked) // 3]]

    matrices, axes = plt.subplots(1, 2, figsize=(13, 6.5), layout="constrained")
    mb.plot.validated_matrix(G, "merca", baskets=baskets, ax=axes[0])
    mb.plot.validated_matrix(G, "biwcm", baskets=baskets, ax=axes[1])
    p_values, ax = plt.subplots(layout="constrained")
    mb.plot.p_values(G, ax=ax)
    rank_changes, ax = plt.subplots(figsize=(7, 7), layout="constrained")
    mb.plot.rank_changes(study, ax=ax)
    figures = {
        "figure1": matrices,
        "figure2": mb.plot.weight_panels(G),
        "p_values": p_values,
        "rank_changes": rank_changes,
    }
except (mb.InputError, OSError) as error:
    parser.exit(1, f"error: {error}\n")

print(study)
args.output.mkdir(parents=True, exist_ok=True)
for name in ("summary", "overlap", "fitness_correlation", "complexity_correlation"):
    getattr(study, name).to_csv(args.output / f"{name}.csv")
for name, figure in figures.items():
    figure.savefig(args.output / f"{name}.png", dpi=120)
print(f"\nWrote the tables and figures to {args.output}")
