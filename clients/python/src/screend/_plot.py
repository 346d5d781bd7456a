"""Each selected column's interval beside its naive one. Matplotlib is imported only to draw."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from textwrap import fill
from typing import TYPE_CHECKING, NamedTuple

from screend._figures import LARGEST_LOG, estimate_of
from screend._records import Coefficient, Findings
from screend._wording import conditioning, has_exact_law, headline, labelled, omission, percent, shown_columns, terms_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_LABEL, _TITLE_WIDTH = 40, 62
_ROW_INCHES, _TALLEST_INCHES = 0.32, 200
# One very wide interval must not flatten the rest, so the axis ends this many naive spans out.
_REACH = 1.0


class _Pen(NamedTuple):
    offset: float
    color: str
    marker: str


_SELECTIVE, _NAIVE = _Pen(-0.17, "#0072b2", "o"), _Pen(0.17, "#e69f00", "s")


class _Axis(NamedTuple):
    """Its ends as slopes, and where on it a slope lies."""

    left: float
    right: float
    place: Callable[[float], float]

    def at(self, slope: float) -> float:
        return self.place(min(max(slope, self.left), self.right))


def plot_intervals(result: Findings, ax: Axes | None) -> Axes:
    columns = shown_columns(result)
    rows = columns + labelled(result.contrasts)
    title = f"{fill(headline(result), _TITLE_WIDTH)}\n{omission(result)}".rstrip()
    if ax is None:
        from matplotlib import pyplot

        height = min(2.3 + _ROW_INCHES * len(rows), _TALLEST_INCHES)
        _, ax = pyplot.subplots(figsize=(8, height), layout="constrained")
    if not rows:
        ax.set_title(title, fontsize="medium")
        ax.set_axis_off()
        return ax

    fit, ratio, _ = terms_of(result)
    drawn, estimate = [c for _, c in rows], ratio or "estimate"
    axis = _axis(drawn, result.null_value, bool(ratio))
    if ratio:
        _use_log_scale(ax, axis.right - axis.left)
    ax.set(xlim=(axis.at(axis.left), axis.at(axis.right)), ylim=(len(rows) - 0.5, -0.5))
    key = f"{_kind(result)} {percent(result.level)} interval and adjusted {estimate}"
    _draw(ax, axis, [(c.ci_lower, c.adjusted_estimate, c.ci_upper) for c in drawn], _SELECTIVE, key)
    key = f"Naive interval and {fit} {estimate}"
    _draw(ax, axis, [(c.naive_lower, estimate_of(c), c.naive_upper) for c in drawn], _NAIVE, key)
    ax.axvline(axis.at(result.null_value), color="0.5", linewidth=0.8, linestyle="--", zorder=1)
    for row in range(1, len(rows), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="0.5", alpha=0.08, linewidth=0, zorder=0)
    if result.contrasts:
        ax.axhline(len(columns) - 0.5, color="0.3", linewidth=0.8)

    ax.set_yticks(range(len(rows)), [_shortened(label) for label, _ in rows], parse_math=False, usetex=False)
    ax.tick_params(axis="y", length=0, pad=8)
    ax.set_xlabel(
        f"{(ratio or 'slope').capitalize()} per unit of the column\n{fill(conditioning(result), _TITLE_WIDTH + 8)}"
    )
    ax.set_title(title, fontsize="medium", pad=42)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, borderaxespad=0)
    return ax


def _kind(result: Findings) -> str:
    if has_exact_law(result):
        return "Exact" if result.exact else "One-pass"
    return "Approximate" if result.exact else "Approximate one-pass"


def _axis(drawn: Sequence[Coefficient], null: float, ratios: bool) -> _Axis:
    naive = [null, *(end for c in drawn for end in (c.naive_lower, c.estimate, c.naive_upper) if math.isfinite(end))]
    low, high = min(naive), max(naive)
    reach = _REACH * (high - low) or 1.0
    low = max(min(low, *(c.ci_lower for c in drawn)), low - reach)
    high = min(max(high, *(c.ci_upper for c in drawn)), high + reach)
    margin = 0.03 * (high - low)
    low, high = low - margin, high + margin
    if not ratios:
        return _Axis(low, high, float)
    return _Axis(min(max(low, -LARGEST_LOG), LARGEST_LOG - 1), max(min(high, LARGEST_LOG), 1 - LARGEST_LOG), math.exp)


def _use_log_scale(ax: Axes, span: float) -> None:
    """Matplotlib's own ticks are powers of ten, and most ratios lie between two of those."""
    from matplotlib import ticker

    ax.set_xscale("log")
    decades = span / math.log(10)
    if decades < 0.8:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
    elif decades < 3.5:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=20))
    ax.xaxis.set_major_formatter("{x:.12g}" if decades < 3.5 else "{x:g}")
    ax.xaxis.set_minor_locator(ticker.NullLocator())


def _draw(ax: Axes, axis: _Axis, intervals: Sequence[tuple[float, float | None, float]], pen: _Pen, key: str) -> None:
    for row, (lower, middle, upper) in enumerate(intervals):
        height = row + pen.offset
        ax.plot([axis.at(lower), axis.at(upper)], [height, height], color=pen.color)
        if middle is not None and axis.left <= middle <= axis.right:
            ax.plot(axis.at(middle), height, pen.marker, color=pen.color, markersize=4)
        for runs_off, end, arrow in ((lower < axis.left, lower, "<"), (upper > axis.right, upper, ">")):
            if runs_off:
                ax.plot(axis.at(end), height, arrow, color=pen.color, markersize=6, clip_on=False, zorder=3)
    ax.plot([], [], color=pen.color, marker=pen.marker, markersize=4, label=key)


def _shortened(label: str) -> str:
    """Cuts from the middle, since long names often differ only at the end."""
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[: half - 1]}…{label[-half:]}"
