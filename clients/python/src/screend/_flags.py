"""Spells the command line's flags in the engine's messages as keywords."""

import re

_QUOTED_OR_FLAG = re.compile(
    r"""
    "(?:\\.|[^"\\])*" | (?<!\w)'(?:\\.|[^'\\])*'
    | (?<![\w-]) (?:
        --(?P<choice>method|target)\ (?P<word>screen[a-z-]*|omp|lasso|nnls|marginal|partial)
        | --randomize\ (?P<gamma>\d+\.\d+)
        | --no-(?P<off>intercept|standardize)
        | --?(?P<plain>k|method|target|sigma|lambda|level|null|randomize|seed|contenders|exclude|one-pass)
    ) (?![\w-])
    """,
    re.VERBOSE,
)


def respelled(message: str) -> str:
    """Quoted text is the user's, and stays as it is. So do the server's own flags."""
    return _QUOTED_OR_FLAG.sub(_keyword, message)


def _keyword(found: re.Match[str]) -> str:
    if found["choice"]:
        return f"{found['choice']}={found['word']!r}"
    if found["gamma"]:
        return f"randomize={found['gamma']}"
    if found["off"]:
        return f"{found['off']}=False"
    return {"lambda": "lambda_", "one-pass": "one_pass=True"}.get(found["plain"], found["plain"] or found[0])
