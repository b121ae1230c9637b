"""Maximum-entropy null models for weighted bipartite NetworkX graphs.

Conventions
-----------
- The *top* side holds the countries, plants or banks, and the *bottom* side the products,
  pollinators or assets. ``nodes=`` names the top side; otherwise the ``bipartite`` node attribute
  does, with 0 for top.
- A *panel* is a plain dict of graphs by period.
- Only functions named ``add_*`` change a graph, and an error leaves it as it was.
- Bad input raises `InputError`. A believable but doubtful result gives a `DataWarning`. Nothing
  prints.
- The public interface is the names in ``__all__``, here and in `nx_maxent_bipartite.plot`. Import
  them from there: the modules that define them are not part of it.
"""

import importlib as _importlib
from types import ModuleType as _ModuleType

from ._support.errors import ConvergenceError, ConvergenceWarning, DataWarning, InputError
from ._support.version import __version__ as __version__
from .avoidance import avoided_pairs
from .changes import changed_edges
from .comparison import Comparison, compare_validations
from .eci import add_eci_pci, eci_pci
from .fitness import add_fitness_complexity, fitness_complexity
from .fitting import fit_null_model, fit_strengths
from .intervals import rank_intervals
from .io.frames import from_matrix, from_pandas
from .io.gephi import write_gephi
from .io.reading import read_panel, read_table
from .io.workbook import write_workbook
from .model_choice import compare_models
from .monte_carlo import EnsembleResult, ensemble_test
from .names import add_names
from .nesting import nestedness
from .null_model import NullModel
from .projection import validated_projection
from .relatedness import proximity_graph, relatedness_table
from .results import EciResult, FitnessResult
from .significance import (
    add_significance,
    p_value_threshold,
    significance_table,
    validated_subgraph,
)
from .synthetic import synthetic_trade_graph
from .tables import edge_table, node_table

__all__ = [
    "Comparison",
    "ConvergenceError",
    "ConvergenceWarning",
    "DataWarning",
    "EciResult",
    "EnsembleResult",
    "FitnessResult",
    "InputError",
    "NullModel",
    "add_eci_pci",
    "add_fitness_complexity",
    "add_names",
    "add_significance",
    "avoided_pairs",
    "changed_edges",
    "compare_models",
    "compare_validations",
    "eci_pci",
    "edge_table",
    "ensemble_test",
    "fit_null_model",
    "fit_strengths",
    "fitness_complexity",
    "from_matrix",
    "from_pandas",
    "nestedness",
    "node_table",
    "p_value_threshold",
    "proximity_graph",
    "rank_intervals",
    "read_panel",
    "read_table",
    "relatedness_table",
    "significance_table",
    "synthetic_trade_graph",
    "validated_projection",
    "validated_subgraph",
    "write_gephi",
    "write_workbook",
]


def __getattr__(name: str) -> _ModuleType:
    # Loaded on first use, since Matplotlib is optional and slow to import.
    if name == "plot":
        return _importlib.import_module(".plot", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
