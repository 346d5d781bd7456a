"""What a table and a plot of a result both say, in the command line's words."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from screend._records import Coefficient, Findings
from screend._warnings import printable

# Unlike k, the number of a threshold's hits was nobody's choice.
_MOST_HITS = 50


class Terms(NamedTuple):
    """How a family is spoken of."""

    fit: str = "least-squares"
    ratio: str = ""  # the name of exp(slope), which people are then shown in place of the slope
    event: str = "event"  # what `events` counts


_TERMS = {
    "binomial": Terms("maximum-likelihood", "odds ratio", "case"),
    "cox": Terms("maximum-likelihood", "hazard ratio"),
}
_METHODS = {
    "screen": "marginal screening",
    "screen-lasso": "screening to {k}, then the lasso",
    "screen-nnls": "screening to {k}, then non-negative least squares",
    "omp": "orthogonal matching pursuit",
    "lasso": "the lasso",
    "nnls": "non-negative least squares",
}


def terms_of(result: Findings) -> Terms:
    return _TERMS.get(result.family, Terms())


def has_exact_law(result: Findings) -> bool:
    return result.family == "gaussian" and "not-normal" not in result.warning_codes


def shown_columns(result: Findings) -> list[tuple[str, Coefficient]]:
    return labelled(result.coefficients)[: None if result.threshold is None else _MOST_HITS]


def labelled(coefficients: Sequence[Coefficient]) -> list[tuple[str, Coefficient]]:
    """Each with its name, and its index where names repeat."""
    uses = Counter(c.name for c in coefficients)
    return [(printable(c.name) + (f" (#{c.index})" if uses[c.name] > 1 else ""), c) for c in coefficients]


def headline(result: Findings) -> str:
    selected = f"Selected {len(result.coefficients):,} of" if result.coefficients else "Nothing was selected from"
    method = _METHODS.get(result.method, result.method).format(k=result.k)
    if result.threshold is not None:
        method = f"the threshold p <= {result.threshold:g}"
    events = "" if result.events is None else f" with {counted(result.events, terms_of(result).event)}"
    return f"{selected} {counted(result.p, 'column')} by {method}, on {counted(result.n, 'sample')}{events}"


def omission(result: Findings) -> str:
    """Says how many columns are not shown, if any."""
    shown = len(shown_columns(result))
    rest = len(result.coefficients) - shown
    return f"The strongest {shown} are shown; to_pandas() gives the other {rest:,} too." if rest else ""


def conditioning(result: Findings) -> str:
    if result.condition == "column":
        return "Each interval is conditioned only on its own column's being selected, with either sign."
    return "Each interval is conditioned on the whole selection, with its signs."


def percent(level: float) -> str:
    return f"{100 * level:.12g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")
