"""Draw the figures of the manual and the README again: python docs/make_figures.py"""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

import networkx as nx

import nx_maxent_bipartite as mb

DOCS = Path(__file__).resolve().parent
DATA = DOCS.parents[1] / "shared" / "data"


def save(drawn, name):
    drawn.figure.savefig(DOCS / "figures" / f"{name}.png", dpi=90)


with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    for page in ("tutorial.md", "structure.md", "persistence.md"):
        text = (DOCS / page).read_text(encoding="utf-8")
        exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})
    for figure in Path().glob("*.png"):
        shutil.copy(figure, DOCS / "figures")

if not DATA.exists():
    raise SystemExit("The other figures need the real data: see performance.md.")

G = mb.read_table(DATA / "trade_hs4_2016.csv.gz", "country", "product", "value")
save(mb.plot.basket(G, "Vietnam"), "basket")
save(mb.plot.validated_matrix(G), "trade_matrix")
save(mb.plot.calibration(G, ["biwcm", "merca", "lognormal"]), "calibration")

G = mb.drop_small_nodes(G, core=0.999)
V = mb.validated_subgraph(G, "merca", rule="mean")
save(mb.plot.rank_intervals(mb.rank_intervals(V, method="damped", seed=1)), "trade_ranks")
nearest = mb.opportunities(G, "Vietnam", more_complex=True).bottom[:10]
save(mb.plot.opportunities(mb.opportunities(G, "Vietnam"), highlight=nearest), "opportunities")
P = mb.validated_projection(V)
P.remove_nodes_from(set(P) - max(nx.connected_components(P), key=len))
communities = sorted(nx.community.louvain_communities(P, seed=1), key=len, reverse=True)
save(mb.plot.network(P, color_by=communities, n_labels=40), "alike_countries")

sites = mb.read_panel(DATA / "pollinator_sites.csv.gz", "site", "plant", "pollinator", "visits")
save(mb.plot.structure(mb.structure_table(sites, rarefy=True, seed=1)), "sites")
G = sites["M_PL_033"]
save(mb.plot.web(G, highlight=mb.validated_subgraph(G, "poisson")), "web")

patents = mb.read_panel(DATA / "patents_panel.csv.gz", "year", "country", "technology", "patents")
changes = mb.changed_edges(patents[1990], patents[2018], "merca", rule="mean")
save(mb.plot.changes(changes[changes.top == "KOR"]), "changes")

world = mb.read_table(DATA / "formats" / "oec.csv", "Country", "Section", "Trade Value")
spain = mb.read_table(
    DATA / "formats" / "oec_spain.csv", "Subnat Geography", "Section", "Trade Value"
)
save(mb.plot.basket(spain, "Valencia", reference=world), "valencia")
