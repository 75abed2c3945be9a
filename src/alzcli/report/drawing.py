"""How every figure looks. Colours are Okabe and Ito's, and lines differ in dash as well."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from alzcli.demography import Array
from alzcli.summary.measures import Interval

BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#555555"
DASHES = {BLUE: "-", ORANGE: "--", GREEN: "-.", RED: "--", GREY: ":"}

_STYLE: Any = {
    "font.size": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#888888",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "svg.hashsalt": "alz",
}
_WIDTH, _HEIGHT = 5.2, 3.5


@dataclass(frozen=True)
class Picture:
    title: str
    alt: str
    source: str
    """A data URI."""


@contextmanager
def style() -> Iterator[None]:
    """Matplotlib's own defaults and ours, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def short(value: float, _: object = None) -> str:
    """An axis label: 250, 40k, 1.5M."""
    for size, letter in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{letter}"
    return f"{value + 0.0:.4g}"


def new_axes(x_label: str, y_label: str, height: float = _HEIGHT, left: float = 0.15) -> Any:
    """Fixed margins: a layout engine would draw each figure twice."""
    bottom, top = 0.55 / height, 0.35 / height
    axes = Figure(figsize=(_WIDTH, height)).add_axes((left, bottom, 0.96 - left, 1 - bottom - top))
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.yaxis.set_major_formatter(FuncFormatter(short))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return axes


def band(axes: Any, x: np.ndarray, draws: Array, label: str, colour: str) -> Interval:
    """The mean, in its 95% interval."""
    interval = Interval.of(draws)
    axes.fill_between(x, interval.lower, interval.upper, color=colour, alpha=0.18, linewidth=0)
    marker = "o" if len(x) == 1 else None
    axes.plot(x, interval.mean, DASHES[colour], color=colour, label=label, marker=marker, lw=1.8)
    return interval


def finish(axes: Any, title: str, alt: str) -> Picture:
    labels = axes.get_legend_handles_labels()[1]
    if labels:
        across = len(labels) if sum(map(len, labels)) < 42 else 2
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(-0.02, 1),
            ncols=across,
            borderaxespad=0,
            labelspacing=0.2,
        )
    svg = io.BytesIO()
    axes.figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return Picture(
        title, alt, "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
    )
