"""A coefficient's numbers, rounded for reading."""

import math

from screend._records import Coefficient

# A ratio is written as exp(slope) past 1e99 either way, or where it would need over ten digits.
LARGEST_LOG, _FINEST_LOG = 227.0, 1e-8


def estimate_of(c: Coefficient) -> float | None:
    """None where the data say nothing of the slope, and the estimate only holds its place."""
    return None if math.isinf(c.std_error) else c.estimate


def figures(c: Coefficient, ratios: bool) -> list[str]:
    # Three digits of the narrower width keep an interval's ends apart, however large the estimate.
    width = min(c.ci_upper - c.ci_lower, c.naive_upper - c.naive_lower)

    def shown(value: float | None) -> str:
        if value is None:
            return "-"
        return (_ratio if ratios else _rounded)(value, max(width, abs(value - c.estimate) / 10))

    return [
        *(shown(estimate_of(c)), shown(c.adjusted_estimate)),
        *(f"{shown(c.ci_lower)} to {shown(c.ci_upper)}", _p_value(c.p_value)),
        *(f"{shown(c.naive_lower)} to {shown(c.naive_upper)}", _p_value(c.naive_p_value)),
    ]


def null_ratio(slope: float) -> str:
    return f"{math.exp(slope):g}" if slope == 0 or 1e-3 <= abs(slope) <= LARGEST_LOG else f"exp({slope:.15g})"


def _rounded(value: float, scale: float) -> str:
    """Down to the third digit of scale."""
    if value == 0 or math.isinf(value) or not 0 < scale < math.inf:
        return f"{value:g}"
    first = _exponent(value)
    last = max(min(_exponent(scale) - 2, first), first - 16)
    return f"{value:.{first - last}e}" if first < -4 or (first > 6 and last > 0) else f"{value:.{max(-last, 0)}f}"


def _ratio(slope: float, scale: float) -> str:
    """To three digits, or down to the second of scale."""
    if math.isinf(slope):
        return f"{math.exp(slope):g}"
    if abs(slope) > LARGEST_LOG or not scale >= _FINEST_LOG:
        return f"exp({_rounded(slope, scale)})"
    decimals = 1 - _exponent(min(scale, 0.5))
    text = f"{math.exp(slope):.{decimals}e}"
    value = float(text)  # rounding may carry into another digit
    return f"{value:.{max(decimals - _exponent(value), 0)}f}" if 1e-3 <= value < 1e5 else text


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _p_value(p: float) -> str:
    return "<1e-300" if p < 1e-300 else format(p, ".1e" if p < 0.001 else ".4f" if p < 0.1 else ".3f")
