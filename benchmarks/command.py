"""The whole command, each run in a new process."""

import compileall
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nx_maxent_bipartite as mb

from .measuring import Measured, heading, ratio, row, status

_BASELINE = "import sys, networkx, scipy.sparse, pandas; pandas.read_csv(sys.argv[1])"


def on_trade(inputs, slow):
    if not (path := inputs.path("trade_hs6")).exists():
        return
    heading("The whole command", "Work", "Time", "Peak memory", "Ratio")
    # An installed package has its bytecode, as the baseline's have.
    compileall.compile_dir(Path(mb.__file__).parent, quiet=1)
    command = ["-m", "nx_maxent_bipartite", path, "--top", "country", "--bottom", "product"]
    command += ["--weight", "value"]
    with tempfile.TemporaryDirectory() as folder:
        runs = [(_run("-c", _BASELINE, path), _run(*command)) for _ in range(15)]
        baseline, plain = (min(each, key=lambda x: x.seconds) for each in zip(*runs, strict=True))
        row("importing NetworkX, SciPy and pandas, and parsing the file", *baseline.cells, "")
        row("the command", *plain.cells, f"{ratio(plain.seconds, baseline.seconds)} that")
        found = {}
        for kind in ("csv", "gexf", "xlsx"):
            flags = ["--all-edges", "--rescale"] if kind == "gexf" else ["--all-edges"]
            found[kind] = _run(*command, *flags, "-o", Path(folder, f"all.{kind}"))
            versus = (
                "" if kind == "csv" else f"{ratio(found[kind].seconds, found['csv'].seconds)} CSV"
            )
            row(f"with --all-edges, to {kind.upper()}", *found[kind].cells, versus)


def report(inputs, slow):
    heading("The report", "Data", "Options", "Time", "Peak memory", "File")
    ranked = "--recommended"
    every_step = "--by year --model merca --rule mean --method stable --persistent --eci"
    jobs = {
        "trade_hs4_2016": ("country product value", f"{ranked} --focus Vietnam"),
        "trade_hs2_panel": ("country product value", f"{every_step} --focus VNM"),
        "patents_panel": ("country technology patents", f"--by year {ranked} --focus KOR"),
        "pollinator_sites": ("plant pollinator visits", "--by site --no-ranking --rarefy"),
    }
    for name in inputs.present(*jobs):
        (top, bottom, weight), options = (text.split() for text in jobs[name])
        command = [inputs.path(name), "--top", top, "--bottom", bottom, "--weight", weight]
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "report.html")
            found = _run("-m", "nx_maxent_bipartite", *command, *options, "-o", page)
            size = f"{page.stat().st_size / 1e6:.1f} MB"
        row(name, f"`{' '.join(options)}`", *found.cells, size)


def _run(*arguments):
    start = time.perf_counter()
    quietly = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([sys.executable, *arguments], **quietly) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, status("VmHWM", process.pid))
            time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"This failed: {arguments}")
    return Measured(time.perf_counter() - start, peak, None)
