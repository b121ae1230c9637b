"""A panel from its file to RCA, ECI and relatedness for every year."""

from functools import partial

import pandas as pd

import nx_maxent_bipartite as mb

from .measuring import heading, measure, peer, ratio, row


def beside_ecomplexity(inputs, slow):
    if not (path := inputs.path("patents_panel")).exists():
        return
    heading("All years of patents_panel", "Work", "Time", "Peak memory", "Ratio")
    columns = list(pd.read_csv(path, nrows=0).columns)
    table = measure(partial(mb.read_table, path, *columns[1:]))
    row("read_table, years added up", *table.cells, "")
    panel = measure(partial(mb.read_panel, path, *columns))
    row("read_panel", *panel.cells, f"{ratio(panel.seconds, table.seconds)} that")
    row("backtest", *measure(partial(mb.backtest, panel.result)).cells, "")
    ours = measure(partial(_ours, path, columns), min_runs=3)
    row("RCA, ECI and relatedness, from the file", *ours.cells, "")
    if slow and (ecomplexity := peer("ecomplexity")):
        found = measure(partial(_theirs, ecomplexity, path, columns))
        row("ecomplexity", *found.cells, f"{ratio(found.seconds, ours.seconds)} ours")


def _ours(path, columns):
    panel = mb.read_panel(path, *columns)
    graphs = (mb.validated_subgraph(G, "merca", rule="mean") for G in panel.values())
    return [(mb.eci_pci(V), mb.relatedness_table(V)) for V in graphs]


def _theirs(ecomplexity, path, columns):
    """With its defaults, but for its printing."""
    names = dict(zip(("time", "loc", "prod", "val"), columns, strict=True))
    return ecomplexity.ecomplexity(pd.read_csv(path, keep_default_na=False), names, verbose=False)


def persistence(inputs, slow):
    heading("Persistence and a reference", "Data", "Work", "Time", "Peak memory", "Ratio")
    for name in inputs.present("trade_hs2_panel"):
        panel = inputs.panel(name)
        read = list(panel.values())[-4:]
        baseline = measure(
            lambda read=read: [mb.validated_subgraph(G, "merca", rule="mean") for G in read]
        )
        row(name, "validated_subgraph of the four periods that it reads", *baseline.cells, "")
        found = measure(partial(mb.persistent_subgraph, panel))
        row(
            "",
            "persistent_subgraph",
            *found.cells,
            f"{ratio(found.seconds, baseline.seconds)} that",
        )
        _per_node(mb.persistent_subgraph, panel, found)
        found = measure(partial(mb.backtest_persistence, panel))
        row("", f"backtest_persistence, {len(panel)} periods", *found.cells, "")
        _per_node(mb.backtest_persistence, panel, found)
    before = {}
    for n_bottom in (1_000, 10_000):
        panel = mb.synthetic_trade_panel(100, n_bottom, 7, seed=1)
        last = [*panel.values()][-1]
        title = f"synthetic, {last.size():,} edges a period"
        for work, call in {
            "persistent_subgraph": partial(mb.persistent_subgraph, panel),
            "the same, per node": partial(mb.persistent_subgraph, panel, per_node=True),
            "validated_subgraph with a reference": partial(
                mb.validated_subgraph, last, "merca", rule="mean", reference=last
            ),
        }.items():
            found = measure(call, min_runs=3)
            growth = f"{ratio(found.seconds, before[work])} the smaller" if work in before else ""
            row(title, work, *found.cells, growth)
            title, before[work] = "", found.seconds


def _per_node(function, panel, baseline):
    found = measure(partial(function, panel, per_node=True))
    row("", "the same, per node", *found.cells, f"{ratio(found.seconds, baseline.seconds)} that")


def whole_analysis(inputs, slow):
    heading("One analysis", "Data", "Work", "Time", "Peak memory", "Ratio")
    (name,) = inputs.present("trade_hs4_2016") or ["synthetic"]
    G = inputs.graph(name)
    row(name, "analyze, and its table of nodes", *measure(lambda: mb.analyze(G).nodes).cells, "")
    before = None
    for n_periods in (10, 100):
        panel = mb.synthetic_trade_panel(60, 400, n_periods, seed=1)
        found = measure(partial(_nodes_and_focus, panel), min_runs=3)
        growth = f"{ratio(found.seconds, before)} the shorter" if before else ""
        work = "the nodes, the record and one profile"
        row(f"synthetic, {n_periods} periods", work, *found.cells, growth)
        before = found.seconds


def _nodes_and_focus(panel):
    result = mb.analyze(panel)
    return result.nodes, result.record, repr(result.focus("C07"))
