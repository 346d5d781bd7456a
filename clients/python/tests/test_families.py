"""Conditions, thresholds, contrasts, families and weights, against the command line."""

import numpy as np
import pandas as pd
import pytest

import screend
from support import QUESTIONS, assert_same, column_blocks, flags_of, study_of


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_by_name_by_value_and_as_a_job(cli, question):
    table = study_of(question)
    want = cli(table, "y", *flags_of(question), "--covariates", "age")
    result = screend.screen(table, "y", covariates="age", **question)
    assert_same(result, want)
    assert list(result.warning_codes) == want["warning_codes"]

    names = {"y": "y", "covariates": "age"} | {key: question[key] for key in ("weights", "event") if key in question}
    X = table.drop(columns=list(names.values()))
    shuffled = {key: table[name].sample(frac=1, random_state=seed) for seed, (key, name) in enumerate(names.items())}
    assert_same(screend.screen(X, **question | shuffled), want)

    with screend.Job.create(**question | {key: table[name] for key, name in names.items()}) as job:
        while not (result := job.finish_pass(job.push(X, 0))):
            pass
    assert_same(result, want)


@pytest.mark.parametrize("keywords", [{}, {"sigma": 1}, {"family": "binomial"}], ids=str)
def test_a_threshold_is_exact_from_an_iterator(problem, keywords):
    X, y = problem
    y = y > 1 if "family" in keywords else y
    result = screend.screen(column_blocks(X), y, threshold=0.01, **keywords)
    assert (result.exact, result.passes, result.condition, result.target) == (True, 1, "column", "marginal")
    assert_same(result, screend.screen(X, y, threshold=0.01, **keywords))


def test_a_weight_of_zero_drops_the_sample_and_its_level(problem):
    X, y = problem
    weights, site = np.resize([0, 1, 2, np.nan, 3], 60), np.resize(["a", "b", "c", "b", "b"], 60)
    kept = weights > 0
    result = screend.screen(X, y, k=2, sigma=1, weights=weights, covariates=site)
    want = screend.screen(X[kept], y[kept], k=2, sigma=1, weights=weights[kept], covariates=site[kept])
    assert_same(result, want, ignore=["dropped_samples", "contenders"])
    assert (result.dropped_samples, result.weighted) == (24, True)


@pytest.mark.parametrize(
    "label",
    [
        lambda case: case.tolist(),
        lambda case: pd.Series(case, dtype="boolean"),
        lambda case: np.where(case, "yes", "no"),
        lambda case: np.where(case, "10", "9"),
        lambda case: np.where(case, 1, -1),
        lambda case: pd.Categorical(np.where(case, "case", "control"), ["control", "case"]),
    ],
)
def test_which_class_is_the_case(problem, label):
    X, y = problem
    result = screend.screen(X, label(y > 2), k=1, family="binomial")
    assert (result.events, result.coefficients[0].name) == ((y > 2).sum(), "x5")
    assert result.coefficients[0].estimate > 0


def test_two_values_are_warned_of_once(problem):
    X, y = problem
    result = screend.screen(X, np.where(y > 2, "yes", "no"), k=1)
    assert result.warning_codes[:2] == ("response-coded", "two-values")
    assert result.warnings[0] == "The response 'y' was coded 0 for 'no' and 1 for 'yes'."
    assert "family='binomial'" in result.warnings[1]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"threshold": 0.01, "k": 3}, "^k does not go with threshold"),
        ({"condition": "column", "target": "partial"}, "^target='partial' does not go with condition='column'"),
        ({"family": "poisson"}, "'binomial'"),
        ({"family": "cox"}, "^family='cox' needs event"),
        ({"event": np.ones(60)}, "use family='cox'"),
        ({"family": "cox", "event": np.resize(["dead", "alive"], 60)}, "True or 1 for an event"),
        ({"contrast": "x5=1"}, "give a dict"),
        ({"contrast": {"x5": "1"}}, "weight of 'x5'"),
        ({"contrast": {}}, "no weight"),
        ({"weights": -np.ones(60)}, "negative"),
        ({"weights": np.zeros(60)}, "all zero"),
        ({"weights": np.ones(59)}, "59 values"),
        ({"weights": "x5", "y": "x5"}, "both the response and the weights"),
        ({"y": np.zeros(60, "f8,f8"), "family": "cox"}, "a boolean event and a time"),
        ({"y": np.zeros(60, "?,f8"), "event": np.ones(60)}, "leave out event"),
    ],
)
def test_refusals(problem, keywords, message):
    with pytest.raises(screend.InputError, match=message):
        screend.screen(**{"X": problem[0], "y": problem[1]} | keywords)


def test_a_slope_that_the_data_say_nothing_of_shows_no_estimate():
    X = np.random.default_rng(1).normal(size=(120, 20))
    cases = X[:, 5] + np.random.default_rng(2).normal(size=120) > 0
    X[:, 9] = cases + X[:, 9] / 100
    result = screend.screen(X, cases, k=3, family="binomial")
    unknown = [c.name for c in result.coefficients if c.std_error == np.inf]
    assert len(unknown) == 2
    rows = [line.split() for line in repr(result).splitlines()]
    assert [row[1] for row in rows if row and row[0] in unknown] == ["-", "-"]
    squares = [line for line in result.plot().lines if line.get_marker() == "s" and len(line.get_xdata())]
    assert len(squares) == 1
