"""Translate the command's flags into the options of an analysis."""

import argparse
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from .._graph.panels import periods_in_time_order, site_name
from .._utils import InputError, warn
from .._utils.checks import check_number
from .._utils.option_names import flag_name
from ..analysis._options import Options
from ..io._reader.labels import clean
from ..null_models._fit import candidate_specs
from ..null_models._reference import require_reference_model
from ..validation._scoring import SelectionRule
from ._arguments import VALIDATION, passed_options
from ._stderr import wants_progress

# A fixed seed makes the command reproducible.
SEED = 0
_AS_GIVEN = ("model", "method", "gamma", "rank_on", "core", "horizon", "per_node")


def is_page(args: argparse.Namespace) -> bool:
    return bool(args.output) and args.output.suffix.lower() == ".html"


def analysis_options(args: argparse.Namespace) -> Options:
    """Check the flags, so that a bad one is reported once and before a long read."""
    asks_for_eci = bool(args.eci or args.eci_high)
    asks_for_persistence = args.persistent or args.horizon is not None
    for name in ("min_strength", "min_bottom_strength"):
        check_number(flag_name(name), getattr(args, name) or 0, closed=True)
    if args.no_ranking and (asks_for_eci or args.focus or args.intervals):
        raise InputError("--eci, --focus and --intervals need a ranking. Leave out --no-ranking.")
    if asks_for_persistence and not args.by:
        raise InputError("--persistent needs several periods. Name their column with --by.")
    if args.reference_columns and not args.reference:
        raise InputError("--reference-columns are those of a file. Give it with --reference.")

    # Later settings override earlier ones: the defaults, then what flags imply, then the flags.
    settings: dict[str, Any] = {} if args.recommended else _released(args, asks_for_persistence)
    if args.reference:
        settings["model"] = "merca"
    settings |= passed_options(args, VALIDATION)
    settings |= {name: getattr(args, name) for name in _AS_GIVEN if getattr(args, name) is not None}
    if asks_for_eci:
        settings["eci"] = True
    if asks_for_persistence:
        settings["persistent"] = True
    options = Options(
        min_strength=args.min_strength,
        min_bottom_strength=args.min_bottom_strength,
        compare_models=args.compare_models,
        ranking=not args.no_ranking,
        # Labels are cleaned in the same way as the file's.
        high=clean(args.eci_high) or None,
        intervals=args.intervals,
        modules=args.modules,
        structure=args.structure or args.rarefy is not None,
        rarefy=args.rarefy,
        counts=args.counts,
        seed=SEED,
        progress=_progress(args),
        **settings,
    )
    if args.reference:
        require_reference_model(candidate_specs(options.model)[0])
    _warn_of_unused_flags(args, options)
    return options


def with_history(options: Options, panel: Mapping[Hashable, nx.Graph]) -> Options:
    """--persistent says that the keys are periods, unless their column is called site."""
    if not options.persistent:
        return options
    if (site_name(panel) or "").lower() == "site":
        raise InputError("--persistent needs a history, but --by names sites. Give it the years.")
    # The reader puts other keys in the order of the alphabet, which need not be that of time.
    periods_in_time_order(panel)
    return replace(options, history=True)


def _released(args: argparse.Namespace, asks_for_persistence: bool) -> dict[str, Any]:
    """Return the command's own defaults, where they differ from those of `analyze`."""
    # A focus or a page shows ECI and persistence where it can, and needs enough links to rank by.
    is_presented = bool(args.focus) or is_page(args)
    defaults: dict[str, Any] = {
        "rank_on": "validated",
        "falls_back_on_rca": is_presented and args.rank_on is None,
        "method": "standard",
        "core": None,
        "per_node": False,
        "eci": None if is_presented else False,
        "persistent": None if is_presented else False,
        "marks_persistence": asks_for_persistence or is_page(args),
    }
    if asks_for_persistence:
        # Persistence is about the RCA, unless the user asks for something else.
        defaults |= {"model": "merca", "rule": "mean"}
    return defaults


def _progress(args: argparse.Namespace) -> bool | None:
    """Return True for bars on all work, None for bars on long work, and False for none."""
    if args.progress:
        return True
    if wants_progress(args, is_long=True):
        return None
    return False


def _warn_of_unused_flags(args: argparse.Namespace, options: Options) -> None:
    may_persist = bool(args.by) and options.persistent is not False
    given = passed_options(args, VALIDATION)
    given["rule"] = options.rule
    if may_persist:
        # Persistence uses the option that the rule ignores.
        given.pop("alpha" if options.rule == "mean" else "threshold", None)
    if options.rule == "mean" and is_page(args):
        # The page marks the links that pass the test.
        given.pop("correction", None)
    # The rule warns of the options that it ignores.
    SelectionRule(**given)
    if args.counts is not None and not options.structure:
        warn("--counts and --no-counts have no effect without --structure.")
    if args.per_node is not None and not may_persist:
        warn("--per-node has no effect without --by and --persistent.")
