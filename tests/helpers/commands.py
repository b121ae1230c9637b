"""How the tests of the command read the files of the `world` fixture, and run a command line."""

import shlex

from nx_maxent_bipartite.cli import main

READ = "--top land --bottom good --weight value --model merca --rule mean --method stable"
REGIONS = ["C01", "C02", "C03", "C04"]


def run(command, status=0):
    assert main(shlex.split(command)) == status
