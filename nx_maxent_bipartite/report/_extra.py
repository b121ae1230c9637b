"""The way into the page, which needs optional packages that are slow to load."""

from collections.abc import Sequence
from pathlib import Path

from .._utils.checks import import_optional
from ..analysis._node_study import NodeStudy
from ..analysis._study import Study


def require_report_extra() -> None:
    for package in ("jinja2", "matplotlib", "squarify"):
        import_optional(package, "report", "Writing a report")


def write_page(
    study: Study, path: Path, focus: Sequence[NodeStudy], title: str | None, command: str
) -> None:
    """`command` is the command line or the call that would write the page again."""
    require_report_extra()
    from ._page import write_sections

    write_sections(study, path, focus, title, command)
