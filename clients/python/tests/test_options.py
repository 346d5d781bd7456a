import json
import pickle

import numpy as np
import pytest

import screend
from support import ROOT, SELECTIONS, assert_same, flags_of


def test_reference_answer(diabetes):
    want = json.loads((ROOT / "testdata/cases/expected.json").read_text())["screen-diabetes"]["result"]
    result = screend.screen(diabetes, "progression", k=2, level=0.9)
    assert (result.n, result.sigma, result.sigma_source) == (442, pytest.approx(want["sigma"]), "full-fit")
    for got, coefficient in zip(result.coefficients, want["coefficients"], strict=True):
        assert got.name == coefficient.pop("name")
        assert {key: getattr(got, key) for key in coefficient} == pytest.approx(coefficient, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        *SELECTIONS,
        {"k": 3, "sigma": 50, "level": 0.8, "null": 2},
        {"k": 3, "intercept": False},
        {"k": 3, "standardize": False},
        {"k": 3, "one_pass": True, "contenders": 3, "sigma": 50},
        {"k": 3, "randomize": 0.25, "seed": 0},
        {"k": 3, "target": "marginal"},
        {"k": 3, "covariates": "age", "exclude": "bmi"},
    ],
    ids=str,
)
def test_keywords_mirror_flags(diabetes, cli, keywords):
    want = cli(diabetes, "progression", *flags_of(keywords))
    spelled = {"--randomize ": "randomize=", "--condition column": "condition='column'"}
    for flag, keyword in spelled.items():
        want["warnings"] = [each.replace(flag, keyword) for each in want["warnings"]]
    assert_same(screend.screen(diabetes, "progression", **keywords), want, ignore=())


def test_default_k_shrinks_but_a_given_one_does_not(problem):
    X, y = problem
    assert screend.screen(X[:, :4], y).k == 4
    with pytest.raises(screend.InputError) as refusal:
        screend.screen(X[:, :4], y, k=10)
    assert pickle.loads(pickle.dumps(refusal.value)).reason == "NO_ANSWER"


def test_fresh_seed_is_reported(problem):
    first = screend.screen(*problem, k=np.int64(3), sigma=np.float32(1), randomize=0.25)
    assert_same(screend.screen(*problem, k=3, sigma=1, randomize=0.25, seed=first.seed), first)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"k": 2.5}, "whole number"),
        ({"k": 2**40}, "whole number"),
        ({"k": 0}, "^k is 0"),
        ({"level": 95}, "^level is 95"),
        ({"seed": 1}, "add randomize=0.25,"),
        ({"method": "lasso", "standardize": False}, "^standardize=False leaves method='lasso' .* give lambda_$"),
        ({"sigma": 0}, "sigma"),
        ({"sigma": "1"}, "give a number"),
        ({"method": "ridge"}, "'screen-lasso'"),
        ({"method": "lasso", "k": 3}, "k"),
        ({"intercept": "no"}, "True or False"),
        ({"names": ["a"]}, "1 entries for 300 columns"),
        ({"exclude": "x3000"}, "did you mean 'x300?'"),
        ({"token": "secret"}, "give server="),
        ({"server": "localhost"}, "HOST:PORT"),
    ],
    ids=str,
)
def test_bad_options(problem, keywords, message):
    with pytest.raises(screend.InputError, match=message) as refusal:
        screend.screen(*problem, **keywords)
    assert refusal.value.reason == "INVALID_OPTION"


def test_unknown_keyword(problem):
    with pytest.raises(TypeError, match="'alpha'"):
        screend.screen(*problem, alpha=0.1)
