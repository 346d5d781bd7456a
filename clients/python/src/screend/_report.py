"""A result as text for a terminal, and as HTML for a notebook."""

from __future__ import annotations

import html
import math
import textwrap
import unicodedata
from collections import Counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from screend._result import Coefficient, Result

_METHODS = {
    "screen": "marginal screening",
    "screen-lasso": "screening to {k}, then the lasso",
    "screen-nnls": "screening to {k}, then non-negative least squares",
    "omp": "orthogonal matching pursuit",
    "lasso": "the lasso",
    "nnls": "non-negative least squares",
}
_SIGMA_ORIGINS = {"full-fit": "the fit on all columns", "refitted-cv": "refitted cross-validation"}
_GROUPS = ("Allowing for selection", "Naive, ignoring it")
_LINE_WIDTH = 100


def printable(text: str) -> str:
    """Spells out control, bidirectional and other invisible characters."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def labels(result: Result) -> list[str]:
    """The selected columns' names, with their indices where names repeat."""
    uses = Counter(c.name for c in result.coefficients)
    return [printable(c.name) + (f" (#{c.index})" if uses[c.name] > 1 else "") for c in result.coefficients]


def percent(level: float) -> str:
    return f"{100 * level:.12g}%"


def headline(result: Result) -> str:
    selected = f"Selected {len(result.coefficients):,} of" if result.coefficients else "Nothing was selected from"
    method = _METHODS.get(result.method, result.method).format(k=result.k)
    return f"{selected} {_counted(result.p, 'column')} by {method}, on {_counted(result.n, 'sample')}"


def as_text(result: Result) -> str:
    sections = [headline(result) + "."]
    if result.coefficients:
        sections.append(_text_table([_header(result), *_rows(result)]))
    notes = (
        textwrap.fill(text, _LINE_WIDTH, initial_indent=f"{label:12}", subsequent_indent=" " * 12)
        for label, text in _notes(result)
    )
    return "\n\n".join([*sections, "\n".join(notes)])


def as_html(result: Result) -> str:
    def row(tag: str, cells: list[str]) -> str:
        styles = ["text-align:left"] + ["text-align:right;white-space:nowrap;padding-left:1.5em"] * (len(cells) - 1)
        parts = (f'<{tag} style="{s}">{html.escape(cell)}</{tag}>' for s, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    table = ""
    if result.coefficients:
        groups = "".join(
            f'<th colspan="{span}" style="text-align:center;border-bottom:1px solid">{title}</th>'
            for span, title in zip((3, 2), _GROUPS, strict=True)
        )
        head = f'<tr><th colspan="2"></th>{groups}</tr>{row("th", _header(result))}'
        table = f"<table><thead>{head}</thead><tbody>{''.join(row('td', r) for r in _rows(result))}</tbody></table>"
    notes = "".join(f"<div><b>{label}:</b> {html.escape(text)}</div>" for label, text in _notes(result))
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(headline(result))}.</p>{table}{notes}</div>'


def _header(result: Result) -> list[str]:
    interval = f"{percent(result.level)} interval"
    return ["Column", "Estimate", "Adjusted", interval, "p-value", interval, "p-value"]


def _rows(result: Result) -> list[list[str]]:
    return [[label, *_figures(c)] for label, c in zip(labels(result), result.coefficients, strict=True)]


def _figures(c: Coefficient) -> list[str]:
    # Three digits of the narrower width keep an interval's ends apart, however large the estimate.
    width = min(c.ci_upper - c.ci_lower, c.naive_upper - c.naive_lower)

    def shown(value: float | None) -> str:
        if value is None:
            return "-"
        if value == 0 or math.isinf(value) or not width > 0:
            return f"{value:g}"
        first = math.floor(math.log10(abs(value)))
        scale = max(width, abs(value - c.estimate) / 10)
        last = max(min(math.floor(math.log10(scale)) - 2, first), first - 16)
        return f"{value:.{first - last}e}" if first < -4 or (first > 6 and last > 0) else f"{value:.{max(-last, 0)}f}"

    return [
        *(shown(c.estimate), shown(c.adjusted_estimate)),
        *(f"{shown(c.ci_lower)} to {shown(c.ci_upper)}", _p_value(c.p_value)),
        *(f"{shown(c.naive_lower)} to {shown(c.naive_upper)}", _p_value(c.naive_p_value)),
    ]


def _p_value(p: float) -> str:
    return "<1e-300" if p < 1e-300 else format(p, ".1e" if p < 0.001 else ".4f" if p < 0.1 else ".3f")


def _text_table(rows: list[list[str]]) -> str:
    widths = [max(map(_terminal_width, column)) for column in zip(*rows, strict=True)]

    def thirds(row: list[str]) -> list[str]:
        pads = [" " * (width - _terminal_width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [row[0] + pads[0], *(pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))]
        return ["  ".join(part) for part in (cells[:2], cells[2:5], cells[5:])]

    lines = [thirds(row) for row in rows]
    titles = [title.ljust(len(third)) for title, third in zip(("", *_GROUPS), lines[0], strict=True)]
    return "\n".join("  |  ".join(line).rstrip() for line in (titles, *lines))


def _terminal_width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _notes(result: Result) -> list[tuple[str, str]]:
    notes = _meanings(result) if result.coefficients else []
    origin = _SIGMA_ORIGINS.get(result.sigma_source)
    source = f"estimated from {origin}, so coverage is approximate; sigma= sets it" if origin else "as given"
    notes.append(("Sigma", f"{result.sigma:.6g}, the noise's standard deviation, {source}."))
    if result.lambda_ is not None:
        notes.append(("Lambda", f"{result.lambda_:.6g}, the penalty in |y - Xb|^2 / 2 + lambda |b|_1."))
    if result.randomize is not None:
        noise = f"Selection saw the response plus noise of variance {result.randomize:g} sigma^2."
        notes.append(("Randomized", f"{noise} Repeat it with seed={result.seed}."))
    notes.append(("Data", _data_changes(result)))
    return notes + [("Warning", printable(warning)) for warning in result.warnings]


def _meanings(result: Result) -> list[tuple[str, str]]:
    model = "without the other" if result.target == "marginal" else "in the model of all"
    intervals = "An envelope from one pass: valid given the selection, but perhaps wider than the exact ones."
    if result.exact:
        intervals = f"Exact given the selection and sigma, after {_counted(result.passes, 'pass')} over the data."
    meanings = [
        ("Estimate", f"The least-squares slope per unit of the column, {model} selected columns."),
        ("Adjusted", "The estimate with the winner's curse removed: as likely too high as too low."),
        ("Intervals", f"{intervals} The naive ones overstate the evidence."),
        ("p-values", f"Two-sided, against a slope of {result.null_value:.15g}."),
    ]
    for label, c in zip(labels(result), result.coefficients, strict=True):
        if c.duplicate_count:
            rest = c.duplicate_count - len(c.duplicates)
            twins = [printable(twin.name) for twin in c.duplicates] + [f"and {rest:,} more"] * (rest > 0)
            meanings.append(("Duplicates", f"{label} also stands for {', '.join(twins)}."))
    return meanings


def _data_changes(result: Result) -> str:
    changes = (
        (result.dropped_samples, "sample", "Dropped {} lacking the response or a covariate."),
        (result.imputed_cells, "missing cell", "Filled in {} with the column's mean."),
        (result.constant_columns, "constant column", "Skipped {}."),
    )
    sentences = [sentence.format(_counted(count, noun)) for count, noun, sentence in changes if count]
    return " ".join(sentences) or "Nothing was dropped or filled in."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("s") else "s")
