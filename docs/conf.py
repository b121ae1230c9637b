"""Sphinx settings. Build with: sphinx-build -W docs build/manual"""

import re
import shutil
from pathlib import Path

import nx_maxent_bipartite

project = "nx-maxent-bipartite"
release = nx_maxent_bipartite.__version__
html_show_copyright = False
html_theme = "furo"

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
# MathJax comes with the manual, so that equations need no network.
extensions += ["sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
add_module_names = False
numpydoc_show_class_members = False
templates_path = ["_templates"]
exclude_patterns = ["_templates", "_examples"]

# The examples write files beside themselves, so the gallery runs a copy of them.
_DOCS = Path(__file__).parent
shutil.rmtree(_DOCS / "_examples", ignore_errors=True)
shutil.copytree(_DOCS.parent / "examples", _DOCS / "_examples")
extensions += ["sphinx_gallery.gen_gallery"]
sphinx_gallery_conf = {
    "examples_dirs": "_examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    # Dask starts processes, which can't import a script that the gallery runs.
    "ignore_pattern": "dask_validation",
    "within_subsection_order": "FileNameSortKey",
    "capture_repr": (),
    "download_all_examples": False,
    "notebook_extensions": set(),
    "write_computation_times": False,
    "min_reported_time": 60,
}


def _link_to_gallery(app, page, source):
    """In the repository a page links to an example's script, and in the manual to its page."""
    source[0] = re.sub(r"\]\(\.\./examples/(\w+)\.py\)", r"](gallery/\1.rst)", source[0])


def setup(app):
    app.connect("source-read", _link_to_gallery)
