"""The running parameters above the flat invariants."""

import io
import itertools
import math
import os
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rgic.analysis.running import Run
from rgic.errors import RgicError, Span
from rgic.files.atomic import check_output, write_atomically
from rgic.proof.verdict import through

_FORMATS = ("png", "svg", "pdf")
_CURVES = 14  # in a panel
_LANES = 40
_LANE = 0.1  # the change that takes an invariant to the next one's line
_DECADES = 1.3  # between parameters that do not share a panel


def plot_format(path: str | os.PathLike[str]) -> str:
    """Return the format that a file's name asks for, and refuse a file that cannot be written."""
    suffix = os.path.splitext(path)[1].lower()[1:]
    if suffix not in _FORMATS:
        hint = "its name must end in .png, .svg or .pdf"
        raise RgicError("cannot tell the format of the plot", Span(os.fspath(path)), hint)
    check_output(path)
    return suffix


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    content = io.BytesIO()
    figure.savefig(content, format=plot_format(path), dpi=120)
    write_atomically(path, content.getvalue())


def running_figure(run: Run, model: str, invariants: Sequence[str]) -> Figure:
    """Draw the parameters, in panels by their size, and each of these invariants on a line."""
    lanes = [name for name in invariants if run.drifts[name].changes][:_LANES]
    heights = [3.6, 0.9 + 0.16 * max(len(lanes), 4)]
    figure = Figure(figsize=(11, sum(heights) + 0.4), layout="constrained")
    figure.suptitle(f"{model[:80]}, run {through(run.loops)}", parse_math=False)
    above, below = figure.subfigures(2, 1, height_ratios=heights)
    curves = dict(map(_curve, run.values.items()))
    groups = _groups(curves)
    panels = above.subplots(1, len(groups), squeeze=False)[0]
    for axes, names in zip(panels, groups, strict=True):
        _parameters(axes, run, {name: curves[name] for name in names})
    panels[0].set_ylabel("running parameters")
    _invariants(lower := below.subplots(), run, lanes)
    for axes in (*panels, lower):
        axes.set_xscale("log")
        axes.set_xlabel("scale")
        axes.margins(x=0)
        axes.spines[["top", "right"]].set_visible(False)
        if run.pole:
            axes.axvline(run.pole[0], color="black", linestyle=":")
    return figure


def _curve(item: tuple[str, np.ndarray]) -> tuple[str, np.ndarray]:
    name, values = item
    if abs(values.imag).max() > 1e-9 * abs(values).max():
        return f"|{name}|", abs(values)
    return name, values.real


def _groups(curves: dict[str, np.ndarray]) -> list[list[str]]:
    """Split the parameters at the widest gaps in their size, into three groups at most."""
    sizes = {name: math.log10(max(float(np.median(abs(y))), 0.1)) for name, y in curves.items()}
    names = sorted(curves, key=lambda name: np.median(abs(curves[name])))
    gaps = {i: sizes[names[i]] - sizes[names[i - 1]] for i in range(1, len(names))}
    widest = [i for i in sorted(gaps, key=gaps.__getitem__)[-2:] if gaps[i] > _DECADES]
    cuts = [0, *sorted(widest), len(names)]
    groups = [set(names[a:b][-_CURVES:]) for a, b in itertools.pairwise(cuts)]
    return [[name for name in curves if name in group] for group in groups]


def _parameters(axes: Axes, run: Run, curves: dict[str, np.ndarray]) -> None:
    for i, (name, y) in enumerate(curves.items()):
        style = "-" if i < 10 else "--"
        axes.plot(run.scales, y, style, color=colormaps["tab10"](i % 10), label=f" {name[:24]}")
    axes.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True)
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=4, fontsize=8, frameon=False,
        handlelength=1.6, handletextpad=0.1, columnspacing=0.8,
    )  # fmt: skip


def _invariants(axes: Axes, run: Run, names: Sequence[str]) -> None:
    for lane, name in enumerate(names):
        drift = run.drifts[name]
        axes.plot(run.scales, np.clip(drift.changes, -1, 1) / _LANE - lane, color="tab:blue")
        axes.annotate(
            f"{drift.drift:.0e}", (1.005, -lane), xycoords=axes.get_yaxis_transform(),
            fontsize=8, va="center",
        )  # fmt: skip
    axes.set_yticks(-np.arange(len(names)), names, fontsize=8, parse_math=False)
    axes.set_ylim(-max(len(names), 1), 1)
    axes.set_ylabel("invariants")
    title = f"Lines are a change of {_LANE:.0%} apart; the largest change is on the right"
    axes.set_title(title if names else "No invariant has a value here", fontsize=9)
