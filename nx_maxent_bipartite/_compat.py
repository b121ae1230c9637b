"""Keep the module paths and the pickles of earlier releases working."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]
# Maps each module path of an earlier release to the names that it defined. A bare name is looked
# up in the top-level package, "module:name" has moved, and "old=module:new" was also renamed.
# A package must be listed before its modules.
_OLD_MODULES = {
    "_errors": "InputError ConvergenceError DataWarning ConvergenceWarning",
    "_numerics": "",
    "_numerics.ensembles": "Biwcm=_compat:Version1Object Merca=_compat:Version1Object",
    "_numerics.laws": "WeightLaw=_compat:Version1Object",
    "avoidance": "avoided_pairs",
    "changes": "changed_edges",
    "eci": "EciResult eci_pci add_eci_pci",
    "fitness": "FitnessResult fitness_complexity add_fitness_complexity",
    "fitting": "fit_null_model fit_strengths null_models.fitting:Strengths",
    "intervals": "rank_intervals",
    "model_choice": "compare_models",
    "monte_carlo": "EnsembleResult ensemble_test",
    "names": "add_names",
    "nesting": "nestedness",
    "null_model": "NullModel null_models.model:OneOrMany null_models.model:ensemble_of",
    "projection": "validated_projection",
    "relatedness": "proximity_graph relatedness_table",
    "results": "FitnessResult EciResult",
    "significance": "add_significance significance_table validated_subgraph p_value_threshold",
    "synthetic": "synthetic_trade_graph",
    "tables": "node_table edge_table io.tables:Columns io.tables:Rows",
    "io.frames": "from_pandas from_matrix",
    "io.synthetic": "synthetic_trade_graph",
    "null_models.model_choice": "misfit compare_models",
    "null_models.monte_carlo": "EnsembleResult ensemble_test",
    "ranking": "",
    "ranking.eci": "eci_pci add_eci_pci",
    "ranking.fitness": "fitness_complexity add_fitness_complexity",
    "ranking.intervals": "rank_intervals",
    "ranking.small_nodes": "drop_small_nodes",
    "structure.communities": "modules modularity add_modules",
    "structure.hindsight": "backtest",
    "structure.nesting": "nestedness",
    "structure.overview": "structure_table structure.structure_table:Indices",
    "structure.projection": "validated_projection",
    "structure.prospects": "opportunities",
    "structure.relatedness": "proximity_graph relatedness_table",
    "structure.specialists": "specialization add_specialization",
    "validation.avoidance": "avoided_pairs",
    "validation.changes": "changed_edges",
    "validation.comparison": "Comparison compare_validations",
    "validation.large_tables": "validated_table",
    "cli.analysis": "cli._options:SEED cli._released:Outcome cli._released:Outcomes "
    "cli._released:analyse cli._released:add_indices cli._released:tables_of "
    "stacked=analysis._tables:stack_periods",
    "cli.arguments": "cli._arguments:Flags cli._arguments:READING cli._arguments:VALIDATION "
    "cli._arguments:parser given=cli._arguments:passed_options",
    "cli.command": "cli._main:main",
    "cli.focus": "top_nodes_named=cli._input:resolve_top_labels cli._released:report",
    "cli.outputs": "cli._outputs:check cli._released:write analysis._files:names_by_period",
    "cli.reporting": "cli._stderr:wants_progress cli._stderr:Reporter",
    "cli.summary": "CUSTOMARY=analysis._summary:RCA_OPTIONS cli._released:tell_results "
    "tell_input=cli._printing:print_input_summary spoken=analysis._summary:format_for_terminal",
}


def register_old_modules(*, of_cli: bool) -> None:
    """Make the old paths importable. Those under `cli` are registered when `cli` is imported."""
    for path, entries in _OLD_MODULES.items():
        if path.startswith("cli.") != of_cli:
            continue
        # With a spec, tools such as importlib.util.find_spec take it for an ordinary module.
        is_package = any(other.startswith(f"{path}.") for other in _OLD_MODULES)
        module = module_from_spec(ModuleSpec(f"{_PACKAGE}.{path}", None, is_package=is_package))
        for entry in entries.split():
            old_name, _, target = entry.rpartition("=")
            home, _, name = target.rpartition(":")
            setattr(module, old_name or name, getattr(import_module(f".{home}", _PACKAGE), name))
        parent, _, last = module.__name__.rpartition(".")
        sys.modules[module.__name__] = module
        setattr(sys.modules[parent], last, module)


class Version1Object:
    """A placeholder that receives the attributes of any private object in a version 1 pickle."""


def ensemble_from_version_1(spec: Any, old: Any) -> Any:
    """Rebuild a BiWCM or MERCA. Version 1 stored one parameter per node, and no strengths."""
    ((key, absent),) = spec.family.PARAMETERS.items()
    top, bottom = (
        {key: side, "strength": (side != absent) * 1.0, "degree": np.full(len(side), np.nan)}
        for side in (old.top, old.bottom)
    )
    ensemble = spec.family(spec.discrete, old.unit, top, bottom)
    expected_strengths = ensemble.node_sums(lambda mean: mean)
    for side, active, sums in zip((top, bottom), ensemble.active, expected_strengths, strict=True):
        side["strength"][active] = sums * old.unit
    return ensemble
