import csv

import anndata
import numpy as np
import pandas as pd
import pytest
import xarray

import screend
from support import ROOT, assert_same

XS = np.array([0.5, -1.25, 2.5, 0.75, -3.5, 1.5, 4.25, -0.25])
YS = np.array([1.5, -2.25, 7.5, 0.25, -4.5, 3.75, 5.5, -1.75])
CODES = {"id-column", "matched-by-position", "unmatched-samples"}
ROWS = csv.DictReader((ROOT / "testdata/pairing.csv").read_text().splitlines())
CASES = [case for case in ROWS if "python" in (case["only"] or "python")]


def index_of(labels, kept_as):
    if "-" in labels:
        return None
    labels = [int(label) - 1 if label.isdigit() else label for label in labels.split()]
    return pd.Index(labels, name="sample" if kept_as == "id" else None)


def as_anndata(frame):
    return anndata.AnnData(frame.set_axis(frame.index.astype(str)).astype(float))


def codes_of(result):
    return CODES.intersection(result.warning_codes)


@pytest.mark.parametrize(
    ("table", "vector"), [(pd.DataFrame, pd.Series), (as_anndata, pd.DataFrame), (xarray.DataArray, xarray.DataArray)]
)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_the_shared_cases(case, table, vector):
    X, y = XS[: len(case["x"].split()), None], YS[: len(case["y"].split())]
    if (index := index_of(case["x"], case["kept_as"])) is not None:
        X = pd.DataFrame(X, index, ["g"])
        X = table(X.reset_index(names="eid") if case["kept_as"] == "feature" else X)
    if (index := index_of(case["y"], case["kept_as"])) is not None:
        y = vector(pd.Series(y, index))
    if case["pairs"] == "refused":
        with pytest.raises(screend.InputError, match=r"index|values but"):
            screend.screen(X, y, k=1, sigma=1)
        return
    rows = np.array(case["pairs"].split(), int)
    result = screend.screen(X, y, k=1, sigma=1)
    slope = np.polyfit(XS[: len(rows)][rows > 0], YS[rows[rows > 0] - 1], 1)[0]
    assert result.coefficients[0].estimate == pytest.approx(slope, rel=1e-9)
    assert codes_of(result) == set(case["codes"].split())


@pytest.mark.parametrize("keyword", ["y", "covariates", "weights", "event"])
def test_a_fresh_series_beside_a_sorted_frame(diabetes, keyword):
    table = diabetes.sort_values("bmi")
    X = table[["bmi", "bp", "age"]]
    given = {"y": table["progression"], "covariates": table["sex"], "weights": table["age"].rename("w") / 50}
    if keyword == "event":
        given = {"y": given["y"], "event": (table["age"] > 40).rename("died"), "family": "cox"}
    want = screend.screen(X, k=1, **given)

    def run(X, values):
        return screend.screen(X, k=1, **given | {keyword: values})

    fresh, earlier = given[keyword].reset_index(drop=True), given[keyword].sort_index()
    assert codes_of(run(X, fresh)) == codes_of(run(X, earlier)) == {"id-column"}
    assert_same(run(X, earlier), want)
    for cured in (run(X, fresh.set_axis(X.index)), run(X.rename_axis("id"), earlier.rename_axis("id"))):
        assert_same(cured, want)
        assert not codes_of(cured)


def test_a_sorted_block_beside_a_fresh_series(diabetes):
    X = diabetes[["bmi", "bp"]].sort_values("bmi")
    assert codes_of(screend.screen(lambda: [X], diabetes["progression"], k=1, sigma=50)) == {"id-column"}


def test_text_that_counts_is_still_matched(problem):
    X, y = pd.DataFrame(problem[0]).rename(str), pd.Series(problem[1], range(2, 62)).rename(str)
    result = screend.screen(X, y, k=1)
    assert (result.n, codes_of(result)) == (58, {"id-column", "unmatched-samples"})


def test_variables_paired_by_position_must_agree(problem):
    X, y = pd.DataFrame(problem[0]), pd.Series(problem[1]).rename("s{}".format)
    with pytest.raises(screend.InputError, match="no telling"):
        screend.screen(X, y, covariates=y[::-1].abs())


@pytest.mark.parametrize("ids", [np.arange(60)[::-1], np.arange(60) ** 2])
def test_a_counter_among_unnamed_features(problem, ids):
    X, y = problem
    assert codes_of(screend.screen(np.c_[ids, X], y, k=1)) == {"id-column"}
    assert not codes_of(screend.screen(X, y, k=1))
