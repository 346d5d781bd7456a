"""The keywords that say what to select, as the API's message. The server checks their ranges."""

import operator
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, Literal, TypedDict

import numpy as np

from screend._errors import option_error
from screend._matrix import text_of
from screend.v1 import screend_pb2 as pb

Method = Literal["screen", "screen-lasso", "screen-nnls", "omp", "lasso", "nnls"]
Target = Literal["partial", "marginal"]
Condition = Literal["set", "column"]
Family = Literal["gaussian", "empirical", "binomial", "cox"]
Contrasts = Mapping[Any, float] | Sequence[Mapping[Any, float]]

_CHOICES = {"method": pb.Method, "target": pb.Target, "condition": pb.Condition, "family": pb.Family}


class Options(TypedDict, total=False):
    """`screen` describes each."""

    k: int | None
    method: Method
    sigma: float | None
    level: float
    lambda_: float | None
    null: float
    intercept: bool
    standardize: bool
    one_pass: bool
    contenders: int | None
    randomize: float | None
    seed: int | None
    target: Target | None
    condition: Condition | None
    threshold: float | None
    contrast: Contrasts | None
    family: Family


def options_message(options: Options) -> pb.Options:
    fields: dict[str, Any] = {}
    for keyword, value in options.items():
        if value is None:
            continue
        match keyword:
            case "method" | "target" | "condition" | "family":
                fields[keyword] = _choice(keyword, value, _CHOICES[keyword])
            case "contrast":
                fields[keyword] = [_contrast(each) for each in (value if isinstance(value, list | tuple) else [value])]
            case "k" | "contenders":
                fields[keyword] = whole_number(keyword, value, bits=31)
            case "seed":
                fields[keyword] = whole_number(keyword, value, bits=53)
            case "intercept" | "standardize":
                fields[f"no_{keyword}"] = not _switch(keyword, value)
            case "one_pass":
                fields[keyword] = _switch(keyword, value)
            case "null":
                fields["null_value"] = _number(keyword, value)
            case _:
                fields[keyword.rstrip("_")] = _number(keyword, value)
    return pb.Options(**fields)


def word(enum: Any, number: int) -> str:
    """Spells an enum's value as the command line does: SIGMA_SOURCE_FULL_FIT is "full-fit"."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return str(enum.Name(number)).removeprefix(prefix).lower().replace("_", "-")


def whole_number(keyword: str, value: Any, bits: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not 0 <= value < 2**bits:
        raise option_error(f"{keyword} is {value!r}; give a whole number, not negative and under 2**{bits}")
    return operator.index(value)


def _choice(keyword: str, value: Any, enum: Any) -> int:
    choices = {word(enum, number): int(number) for number in enum.values() if number}
    if not isinstance(value, str) or value not in choices:
        raise option_error(f"{keyword} is {value!r}; choose from {', '.join(map(repr, choices))}")
    return choices[value]


def _contrast(given: Any) -> pb.Contrast:
    if not hasattr(given, "items"):
        raise option_error(f"contrast holds {given!r:.60}; give a dict of name to weight, as in {{'a': 1, 'b': -1}}")
    contrast = pb.Contrast()
    for name, weight in given.items():
        contrast.terms.add(column=text_of(name), weight=_number(f"the weight of {name!r:.60} in contrast", weight))
    return contrast


def _number(keyword: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise option_error(f"{keyword} is {value!r}; give a number")
    return float(value)


def _switch(keyword: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise option_error(f"{keyword} is {value!r}; give True or False")
    return bool(value)
