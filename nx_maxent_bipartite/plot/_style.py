"""What the figures share: canvases and labels."""

from collections.abc import Hashable

import matplotlib.pyplot as plt
import networkx as nx
from matplotlib.axes import Axes

_LONGEST_LABEL = 28


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    return plt.subplots(figsize=(width, height), layout="constrained")[1] if ax is None else ax


def node_label(G: nx.Graph, node: Hashable) -> str:
    text = str(G.nodes[node].get("label", node))
    if len(text) > _LONGEST_LABEL:
        text = text[: _LONGEST_LABEL - 1] + "…"
    # Two dollar signs would start a formula.
    return text.replace("$", r"\$")
