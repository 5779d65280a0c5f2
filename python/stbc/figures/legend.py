# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a legend where it covers nothing."""

from collections.abc import Sequence
from typing import Any

from .plots import folded

INSIDE = ("lower left", "upper right", "lower right", "upper left", "center left", "center right",
          "lower center", "upper center")
PLACES = ("auto", "below", "none", *(place.replace(" ", "-") for place in INSIDE))
_COMPACT = {"handlelength": 2.2, "handletextpad": 0.5, "labelspacing": 0.3, "columnspacing": 1.0}


def _make(axes: Any, handles: Sequence[Any], labels: Sequence[str], **where: Any) -> Any:
    legend = axes.legend(handles, ["."] * len(handles), **_COMPACT, **where)
    # Set afterwards, since a legend drops a label that starts with an underscore.
    for text, label in zip(legend.get_texts(), labels):
        text.set_text(label)
    return legend


def covers_data(axes: Any, box: Any) -> bool:
    """Whether a box on the canvas touches any line, marker or error bar."""
    from matplotlib.path import Path
    near = box.padded(3 * axes.figure.dpi / 72)  # by a marker's radius
    strokes = [line.get_transform().transform(line.get_xydata()) for line in axes.lines]
    strokes += [axes.transData.transform(path.vertices) for bars in axes.collections
                for path in bars.get_paths()]
    return any(near.count_contains(stroke) or Path(stroke).intersects_bbox(near, filled=False)
               for stroke in strokes if len(stroke))


def _below(axes: Any, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """In as many columns as fit. The figure keeps its width, and grows only if it must."""
    from matplotlib.transforms import offset_copy
    figure = axes.figure
    frame, whole = axes.get_window_extent(), axes.get_tightbbox(figure.canvas.get_renderer())
    anchor = offset_copy(axes.transAxes, figure, y=(whole.y0 - frame.y0) / figure.dpi)
    longest = max(map(len, labels))
    for columns, width in [(3, longest), (2, longest), *((1, w) for w in range(longest, 0, -4))]:
        legend = _make(axes, handles, [folded(label, width) for label in labels],
                       loc="upper right", ncol=columns, bbox_to_anchor=(1, 0),
                       bbox_transform=anchor, frameon=False, borderaxespad=0)
        box = legend.get_window_extent(figure.canvas.get_renderer())
        if box.width <= frame.width:
            break
    # The plot keeps at least three quarters of its height.
    growth = max(box.height - frame.height / 4, 0)
    figure.set_figheight(figure.get_figheight() + growth / figure.dpi)


def add_legend(axes: Any, handles: Sequence[Any], labels: Sequence[str],
               place: str = "auto") -> None:
    """Call it last, once the limits and all other text are set. Labels are matplotlib's text."""
    if place == "none" or not handles:
        return
    if place not in ("auto", "below"):
        _make(axes, handles, labels, loc=place.replace("-", " "))
        return
    axes.figure.draw_without_rendering()
    frame = axes.get_window_extent()
    for inside in INSIDE if place == "auto" else ():
        legend = _make(axes, handles, labels, loc=inside)
        box = legend.get_window_extent(axes.figure.canvas.get_renderer())
        if frame.count_contains(box.corners()) == 4 and not covers_data(axes, box):
            return
        legend.remove()
    _below(axes, handles, labels)
