"""The paper's figures for any graph, drawn with Matplotlib.

Each function draws on `ax` if one is given, and never shows or saves a figure.
"""

from .._support.checks import optional_module as _optional_module

_optional_module("matplotlib", "plot", "Plotting")

from ._charts import p_values, rank_changes  # noqa: E402
from ._matrices import validated_matrix, weight_panels  # noqa: E402

__all__ = ["p_values", "rank_changes", "validated_matrix", "weight_panels"]
