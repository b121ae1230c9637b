"""Figures as inline SVG, with text that stays text, and a tooltip on each mark."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..io._writer.sanitize import xml_text
from ..plot._style import TOOLTIPS

# In inches. At the narrow width, small text comes to 11 pixels on a phone that is 390 wide.
_NARROW = 4.0
_WIDE = 6.8
_DPI = 150
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.image_inline": True,
    "axes.labelsize": "small",
    "axes.titlesize": "medium",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
}
_HAS_A_HALO = "halo"
# Matplotlib's settings belong to the whole process, so one page is drawn at a time.
_DRAWING = threading.RLock()


@contextmanager
def page_style() -> Iterator[None]:
    """Draw in the page's own style, whatever the user's, and put the user's back afterwards."""
    defaults = {name: x for name, x in matplotlib.rcParamsDefault.items() if name != "backend"}
    with _DRAWING, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # The browser draws the text with its own fonts. Matplotlib's only measure it.
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield


class Picture:
    """A figure that is drawn at a phone's width and, if it has the detail, for a wide page too."""

    KIND = "picture"

    def __init__(
        self,
        caption: str,
        draw: Callable[[Axes], object],
        height: float,
        wide_height: float | None = None,
        *,
        has_margins: bool = True,
    ) -> None:
        self.caption = caption
        self.narrow = self._render(draw, (_NARROW, height), has_margins)
        self.wide = None
        if wide_height is not None:
            self.wide = self._render(draw, (_WIDE, wide_height), has_margins)

    def _render(
        self, draw: Callable[[Axes], object], size: tuple[float, float], has_margins: bool
    ) -> str:
        # pyplot doesn't know of this figure, so a notebook shows nothing.
        figure = Figure(size, layout="constrained" if has_margins else None)
        draw(figure.add_subplot() if has_margins else figure.add_axes((0, 0, 1, 1)))
        # A browser can't use a shape of a hidden figure, so no two figures may share an id.
        with matplotlib.rc_context({"svg.hashsalt": f"{self.caption} {size}"}):
            return _as_svg(figure)


def _as_svg(figure: Figure) -> str:
    """Matplotlib has no tooltips, but can wrap each mark in a link, which is then replaced."""
    tooltips: list[str] = []
    for ax in figure.axes:
        for marks in (one for one in ax.collections if one in TOOLTIPS):
            numbers = range(len(tooltips), len(tooltips) + len(TOOLTIPS[marks]))
            marks.set_urls(list(map(str, numbers)) or [None])
            tooltips += TOOLTIPS[marks]
        # A path effect would turn the letters into outlines, so the style sheet draws the halo.
        for label in (text for text in ax.texts if text.get_path_effects()):
            label.set(path_effects=[], gid=_HAS_A_HALO)
    content = io.StringIO()
    # With no date in it, the same analysis gives the same page.
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(content, format="svg", dpi=_DPI, metadata=metadata)

    root = ElementTree.fromstring(xml_text(content.getvalue()))
    for element in root.iter():
        element.tag = _without_namespace(element.tag)
        element.attrib = {_without_namespace(name): x for name, x in element.attrib.items()}
        if element.tag == "g" and element.attrib.pop("id", None) == _HAS_A_HALO:
            element.attrib["class"] = _HAS_A_HALO
        elif element.tag == "a":
            tooltip = tooltips[int(element.attrib["href"])]
            ElementTree.SubElement(element, "title").text = xml_text(tooltip)
            element.tag = "g"
            element.attrib = {"class": "mark"}
    # With no width or height of its own, the figure scales with the page.
    root.attrib = {"viewBox": root.attrib["viewBox"]}
    return ElementTree.tostring(root, encoding="unicode")


def _without_namespace(name: str) -> str:
    return name.rpartition("}")[2]
