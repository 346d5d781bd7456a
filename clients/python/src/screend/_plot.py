"""Each selected column's interval beside its naive one."""

from __future__ import annotations

from collections.abc import Sequence
from textwrap import fill
from typing import TYPE_CHECKING

from screend._report import headline, labels, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from screend._result import Result

_EXACT_COLOR, _NAIVE_COLOR = "#0072b2", "#e69f00"
_LONGEST_LABEL, _TITLE_WIDTH = 40, 62
_ROW_INCHES, _TALLEST_INCHES = 0.32, 200
# One very wide interval must not flatten the rest, so the axis ends this many naive spans out.
_REACH = 1.0


def plot_intervals(result: Result, ax: Axes | None) -> Axes:
    rows, title = len(result.coefficients), fill(headline(result), _TITLE_WIDTH)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(8, min(1.8 + _ROW_INCHES * rows, _TALLEST_INCHES)), layout="constrained")
    if not rows:
        ax.set_title(title, fontsize="medium")
        ax.set_axis_off()
        return ax

    limits = _limits(result)
    kind = "Allowing for selection" if result.exact else "Allowing for selection (envelope)"
    exact = [(c.ci_lower, c.adjusted_estimate, c.ci_upper) for c in result.coefficients]
    naive = [(c.naive_lower, c.estimate, c.naive_upper) for c in result.coefficients]
    _draw(ax, exact, limits, -0.17, _EXACT_COLOR, "o", kind)
    _draw(ax, naive, limits, 0.17, _NAIVE_COLOR, "s", "Naive, ignoring it")
    ax.axvline(result.null_value, color="0.5", linewidth=0.8, linestyle="--", zorder=1)
    for row in range(1, rows, 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.5", alpha=0.08, linewidth=0, zorder=0)

    ax.set(xlim=limits, ylim=(rows - 0.5, -0.5))
    ax.set_yticks(range(rows), [_shortened(label) for label in labels(result)], parse_math=False, usetex=False)
    ax.tick_params(axis="y", length=0, pad=8)
    ax.set_xlabel(f"Slope per unit of the column, with {percent(result.level)} intervals")
    ax.set_title(title, fontsize="medium", pad=26)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, borderaxespad=0)
    return ax


def _limits(result: Result) -> tuple[float, float]:
    low = min(result.null_value, *(c.naive_lower for c in result.coefficients))
    high = max(result.null_value, *(c.naive_upper for c in result.coefficients))
    reach = _REACH * (high - low)
    low = max(min(low, *(c.ci_lower for c in result.coefficients)), low - reach)
    high = min(max(high, *(c.ci_upper for c in result.coefficients)), high + reach)
    margin = 0.03 * (high - low)
    return low - margin, high + margin


def _draw(
    ax: Axes,
    intervals: Sequence[tuple[float, float | None, float]],
    limits: tuple[float, float],
    offset: float,
    color: str,
    marker: str,
    label: str,
) -> None:
    left, right = limits
    for row, (lower, middle, upper) in enumerate(intervals):
        height = row + offset
        ax.plot([min(max(end, left), right) for end in (lower, upper)], [height, height], color=color)
        if middle is not None and left <= middle <= right:
            ax.plot(middle, height, marker, color=color, markersize=4)
        for runs_off, edge, arrow in ((lower < left, left, "<"), (upper > right, right, ">")):
            if runs_off:
                ax.plot(edge, height, arrow, color=color, markersize=6, clip_on=False, zorder=3)
    ax.plot([], [], color=color, marker=marker, markersize=4, label=label)


def _shortened(label: str) -> str:
    """Cuts from the middle, since long names often differ only at the end."""
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"
