import pickle
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import screend
from screend._spelling import respelled
from screend.sklearn import ScreeningSelector
from support import ROOT


def through_a_job(X, y, k):
    with screend.Job.create(y, k=k) as job:
        return job.finish_pass(job.push(X, 0))


@pytest.mark.parametrize(
    "call", [screend.screen, through_a_job, lambda X, y, k: ScreeningSelector(k).fit(X, y).result_]
)
def test_each_is_raised_with_its_code_at_the_callers_line(problem, call):
    X, y = problem
    with pytest.warns(screend.ScreendWarning) as raised:
        result = call(X, np.where(y > 2, "yes", "no"), 1)
    assert len(result.warnings) >= 2
    for each, text, code in zip(raised, result.warnings, result.warning_codes, strict=True):
        copy = pickle.loads(pickle.dumps(each.message))
        assert (copy.code, str(copy), each.filename) == (code, f"{text} [{code}]", __file__)


def test_one_code_can_be_made_an_error(problem):
    X, y = problem
    warnings.filterwarnings("error", r".*\[two-values\]")
    screend.screen(X, y)
    with pytest.raises(screend.ScreendWarning):
        screend.screen(X, y > 2)


def test_our_codes_are_documented():
    source = "".join(path.read_text("utf-8") for path in Path(screend.__file__).parent.glob("*.py"))
    used = set(re.findall(r'Note\(\s*"([a-z-]+)"', source))
    assert {"response-coded", "matched-by-position"} <= used
    assert used <= set(re.findall(r"^\| `([a-z-]+)`", (ROOT / "docs/warnings.md").read_text("utf-8"), re.MULTILINE))


def test_options_are_spelled_as_keywords():
    message = "`k`, `lambda`, `null_value`, `one_pass`, `no_intercept`, `method=screen-lasso`, `randomize=0.25` `"
    assert (
        respelled(message)
        == "k, lambda_, null, one_pass=True, intercept=False, method='screen-lasso', randomize=0.25 `"
    )


def test_the_users_text_is_not_taken_for_an_option(diabetes):
    table = diabetes.assign(**{'a" `lambda`': 2 * diabetes["progression"], "`one_pass`": np.resize(["u", "v"], 442)})
    text = " ".join(screend.screen(table, "progression", k=1, sigma=1, covariates="`one_pass`").warnings)
    assert all(part in text for part in (r'"a\" \x60lambda\x60"', r"'\x60one_pass\x60'", "; exclude it"))
