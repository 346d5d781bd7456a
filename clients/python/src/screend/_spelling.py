"""Spells the options that the server's messages name between backticks, as `method=omp`, as keywords."""

_MARK = "`"
_SWITCHES = {"no_intercept": "intercept=False", "no_standardize": "standardize=False", "one_pass": "one_pass=True"}
_RENAMED = {"lambda": "lambda_", "null_value": "null", **_SWITCHES}


def respelled(message: str) -> str:
    parts = message.split(_MARK)
    if len(parts) % 2 == 0:  # the last mark is not closed
        parts[-2:] = [_MARK.join(parts[-2:])]
    parts[1::2] = map(_keyword, parts[1::2])
    return "".join(parts)


def escaped(text: str) -> str:
    """Keeps a backtick in the user's text from being taken for a mark, as the server does."""
    return text.replace(_MARK, r"\x60")


def _keyword(named: str) -> str:
    option, _, value = named.partition("=")
    keyword = _RENAMED.get(option, option)
    if not value:
        return keyword
    return f"{keyword}={value!r}" if value[0].isalpha() else f"{keyword}={value}"
