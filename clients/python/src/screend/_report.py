"""A result as text for a terminal, and as HTML for a notebook."""

import html
import textwrap
import unicodedata
from itertools import chain

from screend._figures import figures
from screend._legend import estimate_label, legend
from screend._records import Findings
from screend._wording import headline, labelled, omission, percent, shown_columns, terms_of

_GROUPS = ("Allowing for selection", "Naive, ignoring it")
_LINE_WIDTH = 100

Rows = list[list[str]]


def as_text(result: Findings) -> str:
    sections = [f"{headline(result)}.\n{omission(result)}".rstrip()]
    if parts := _parts(result):
        sections.append(_text_table(parts))
    indent = max(len("Randomized"), len(estimate_label(result))) + 2
    entries = (
        textwrap.fill(text, _LINE_WIDTH, initial_indent=label.ljust(indent), subsequent_indent=" " * indent)
        for label, text in legend(result)
    )
    return "\n\n".join([*sections, "\n".join(entries)])


def as_html(result: Findings) -> str:
    def row(tag: str, cells: list[str]) -> str:
        styles = ["text-align:left"] + ["text-align:right;white-space:nowrap;padding-left:1.5em"] * (len(cells) - 1)
        parts = (f'<{tag} style="{s}">{html.escape(cell)}</{tag}>' for s, cell in zip(styles, cells, strict=True))
        return f"<tr>{''.join(parts)}</tr>"

    table = ""
    if parts := _parts(result):
        groups = "".join(
            f'<th colspan="{span}" style="text-align:center;border-bottom:1px solid">{title}</th>'
            for span, title in zip((3, 2), _GROUPS, strict=True)
        )
        header, *body = (row("td" if at else "th", cells) for part in parts for at, cells in enumerate(part))
        head = f'<tr><th colspan="2"></th>{groups}</tr>{header}'
        table = f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
    opening = html.escape(f"{headline(result)}. {omission(result)}".rstrip())
    entries = "".join(f"<div><b>{label}:</b> {html.escape(text)}</div>" for label, text in legend(result))
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{opening}</p>{table}{entries}</div>'


def _parts(result: Findings) -> list[Rows]:
    """The columns and the contrasts, if there are any, each under a header."""
    interval, ratios = f"{percent(result.level)} interval", bool(terms_of(result).ratio)
    header = [estimate_label(result), "Adjusted", interval, "p-value", interval, "p-value"]
    return [
        [[kind, *header], *([label, *figures(c, ratios)] for label, c in rows)]
        for kind, rows in (("Column", shown_columns(result)), ("Contrast", labelled(result.contrasts)))
        if rows
    ]


def _text_table(parts: list[Rows]) -> str:
    widths = [max(map(_terminal_width, column)) for column in zip(*chain(*parts), strict=True)]

    def thirds(row: list[str]) -> list[str]:
        pads = [" " * (width - _terminal_width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = [row[0] + pads[0], *(pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))]
        return ["  ".join(part) for part in (cells[:2], cells[2:5], cells[5:])]

    titles = [title.ljust(len(third)) for title, third in zip(("", *_GROUPS), thirds(parts[0][0]), strict=True)]
    blocks = ("\n".join("  |  ".join(thirds(row)) for row in part) for part in parts)
    return "  |  ".join(titles).rstrip() + "\n" + "\n\n".join(blocks)


def _terminal_width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
