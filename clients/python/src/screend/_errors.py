"""The package's exceptions."""

from collections.abc import Iterable
from difflib import get_close_matches


class ScreendError(Exception):
    """A call failed. The message gives the cause and the cure.

    `reason` is the name of one of the API's reasons, such as "NO_ANSWER", or else of
    the gRPC status, such as "UNAVAILABLE".
    """

    def __init__(self, message: str, reason: str = "UNSPECIFIED") -> None:
        super().__init__(message)
        self.reason = reason


class InputError(ScreendError, ValueError):
    """The data or the options cannot be used, so trying again will not help."""

    def __init__(self, message: str, reason: str = "INVALID_DATA") -> None:
        super().__init__(message, reason)


def option_error(message: str) -> InputError:
    return InputError(message, "INVALID_OPTION")


def unknown_column(name: str, names: Iterable[str]) -> InputError:
    nearest = get_close_matches(name, names, n=1)
    return option_error(f"X has no column {name!r}" + (f"; did you mean {nearest[0]!r}?" if nearest else ""))
