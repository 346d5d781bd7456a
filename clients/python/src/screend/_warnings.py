"""Things to know before using the numbers. docs/warnings.md lists the codes."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import NamedTuple

GENERAL = "general"


class Note(NamedTuple):
    code: str
    text: str


class ScreendWarning(UserWarning):
    """One of a result's `warnings`. `code` is its entry in `warning_codes`, and ends the message in brackets."""

    def __init__(self, message: str, code: str = GENERAL) -> None:
        super().__init__(message)
        self.code = code

    def __str__(self) -> str:
        return f"{printable(super().__str__())} [{self.code}]"


def printable(text: str) -> str:
    """Spells out control, bidirectional and other invisible characters."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def warn(notes: Iterable[tuple[str, str]]) -> None:
    """Blames the line that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for code, text in notes:
        warnings.warn(ScreendWarning(text, code), stacklevel=level)
