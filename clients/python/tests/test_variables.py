import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import screend
from support import assert_same


@pytest.fixture
def patients(diabetes):
    return diabetes.set_axis([f"p{row}" for row in range(len(diabetes))])


def split(table):
    return table.drop(columns=["age", "sex", "progression"]), table["progression"], table[["age", "sex"]]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda Z: Z,
        lambda Z: Z.to_numpy(),
        lambda Z: Z.to_numpy().tolist(),
        lambda Z: [Z["age"], Z["sex"].to_numpy()],
        lambda Z: {"age": Z["age"].astype("Int64"), "sex": Z["sex"].astype("category")},
        lambda Z: {"age": pa.array(Z["age"]), "sex": pl.Series(Z["sex"].to_numpy() == 2)},
        pl.from_pandas,
    ],
)
def test_covariates_as_values(diabetes, wrap):
    X, y, Z = split(diabetes)
    want = screend.screen(diabetes, "progression", k=3, covariates=["age", "sex"])
    assert_same(screend.screen(X, y, k=3, covariates=wrap(Z)), want)


@pytest.mark.parametrize("wrap", [pd.DataFrame, pd.DataFrame.convert_dtypes, pl.from_pandas, pa.table])
@pytest.mark.parametrize("intercept", [True, False])
def test_text_is_coded_as_by_the_cli(diabetes, cli, wrap, intercept):
    table = diabetes.assign(
        progression=np.where(diabetes["progression"] > 140, "worse", "better"),
        site=np.resize(np.array(["york", "leeds", "hull", None, "york"]), 442),
        sex=diabetes["sex"].map({1: "f", 2: "m"}),
    )
    table.loc[0, "progression"] = None
    result = screend.screen(wrap(table), "progression", k=3, covariates=["site", "sex"], intercept=intercept)
    want = cli(table, "progression", "-k", "3", "--covariates", "site,sex", *["--no-intercept"][intercept:])
    assert_same(result, want)
    assert [warning.replace("'", '"') for warning in result.warnings[:3]] == want["warnings"][:3]
    assert result.dropped_samples == 89


@pytest.mark.parametrize("wrap", [list, tuple, set, pd.Index, np.array, lambda labels: labels.values])
@pytest.mark.parametrize("labels", [None, range(11), range(100, 111)])
def test_covariates_as_labels(diabetes, wrap, labels):
    table = diabetes if labels is None else diabetes.set_axis(labels, axis=1)
    result = screend.screen(table, table.columns[-1], k=3, covariates=wrap(table.columns[:2]))
    want = screend.screen(diabetes, "progression", k=3, covariates=["age", "sex"])
    assert_same(result, want, ignore=["name"])


def test_whole_numbers_for_each_sample_are_values(problem):
    X, y = problem
    want = screend.screen(pd.DataFrame(X), y, covariates=np.arange(60.0))
    for values in (list(range(60)), np.arange(60), range(60), pd.RangeIndex(60)):
        assert_same(screend.screen(pd.DataFrame(X), y, covariates=values), want)


@pytest.mark.parametrize("wrap", [pd.DataFrame, pl.from_pandas])
def test_the_response_is_not_a_feature(diabetes, wrap):
    table = wrap(diabetes.assign(w=diabetes["age"] / 50, ill=np.where(diabetes["progression"] > 140, "yes", "no")))
    for name, other in (("progression", "ill"), ("ill", "progression")):
        result = screend.screen(table, table[name], k=2, weights=table["w"], exclude=other)
        assert_same(result, screend.screen(table, name, k=2, weights="w", exclude=other))
        assert result.warning_codes[:2] == ("namesake", "namesake")


def test_a_namesake_is_left_out_only_if_it_is_a_copy(patients):
    y = patients["progression"]
    for same in (y[::-1], y[5:], y.astype("f4") + 1e-4, y.to_frame()):
        assert screend.screen(patients, same, k=2).p == 10
    other = screend.screen(patients, np.log(y), k=2)
    assert (other.p, other.warning_codes[0]) == (11, "namesake")
    assert "kept as a feature" in other.warnings[0]


def test_missing_responses(diabetes):
    X, y, _ = split(diabetes)
    want = screend.screen(X, y.where(y > 50), k=2)
    assert want.dropped_samples == (y <= 50).sum() > 0
    nullable = y.astype("Int64").where(y > 50)
    for each in (nullable, np.ma.masked_less_equal(y.to_numpy(), 50), pa.array(nullable), nullable.tolist()):
        assert_same(screend.screen(X, each, k=2), want)


@pytest.mark.parametrize("wrap", [pd.DataFrame, pa.table])
def test_indexes_are_aligned(patients, wrap):
    X, y, Z = split(patients)
    shuffled = y.iloc[2:].sample(frac=1, random_state=1)
    result = screend.screen(wrap(X), shuffled, k=3, covariates=Z.iloc[::-1])
    assert_same(result, screend.screen(X, y.where(np.arange(442) >= 2), k=3, covariates=Z))
    assert "Matched 440 samples of X and y by index, not by position. 2 are only in X." in result.warnings


def test_blocks_are_aligned(patients):
    X, y, _ = split(patients)
    blocks = [X.iloc[:, :3], X.iloc[::-1, 3:]]
    want = screend.screen(X, y, k=4)
    assert_same(screend.screen(lambda: blocks, y.sample(frac=1, random_state=1), k=4), want)
    assert_same(screend.screen(lambda: blocks, y.to_numpy(), k=4), want)


def test_an_unused_index_is_reported(patients):
    def reported(*data, **keywords):
        return sum("paired by position" in each for each in screend.screen(*data, k=2, **keywords).warnings)

    X, y, Z = split(patients)
    for bare in (X.to_numpy(), sparse.csc_matrix(X.to_numpy()), pl.from_pandas(X), lambda: [X.to_numpy()]):
        assert (reported(bare, y), reported(bare, y.reset_index(drop=True))) == (1, 0)
    assert reported(X, y.to_numpy()) == reported(lambda: [X], y.to_numpy()) == 1
    assert reported(X, y, covariates=Z.to_numpy()) == 1
    assert reported(X, y, covariates=Z) == reported(patients, "progression") == 0


@pytest.mark.parametrize("ids", [[f"p{row}" for row in range(442)], np.arange(1, 443), np.arange(1001, 1443)])
def test_ids_in_a_column_are_not_paired_by_position(diabetes, ids):
    X, y, _ = split(diabetes)
    X = X.assign(eid=ids)
    table = diabetes.assign(eid=ids).sample(frac=1, random_state=1, ignore_index=True)
    labelled = table.set_index("eid")["progression"]
    for form in (X, pl.from_pandas(X), pa.table(X)):
        for exclude in (None, "eid"):
            with pytest.raises(screend.InputError, match=r"'eid' of X and the index of y .* set_index"):
                screend.screen(form, labelled, exclude=exclude)
            with pytest.raises(screend.InputError, match=r"'eid' of the covariates .* set_index"):
                screend.screen(form, table["progression"], covariates=table[["eid", "age"]], exclude=exclude)
    want = screend.screen(X, y, k=2, exclude="eid")
    assert "by position, not by column 'eid'" in want.warnings[0]
    assert_same(screend.screen(X.set_index("eid"), labelled, k=2), want)
    assert_same(screend.screen(X.set_index("eid", drop=False), labelled, k=2, exclude="eid"), want)
    assert_same(screend.screen(X, y[::-1], k=2, exclude="eid"), want)


def test_a_text_column_is_told_how_to_match(patients):
    X, y, _ = split(patients)
    with pytest.raises(screend.InputError, match=r"set_index\('sample'\).* paired by position"):
        screend.screen(X.reset_index(names="sample"), y.to_numpy())


@pytest.mark.parametrize(
    "wrap",
    [
        pd.Categorical,
        pd.Series,
        pd.DataFrame,
        pa.array,
        lambda y: pa.chunked_array([pa.array(y[:9]), pa.array(y[9:])]),
        lambda y: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(y))),
        lambda y: pl.Series(list(y), dtype=pl.Enum(list(y.categories))),
    ],
)
def test_a_categorical_response_keeps_its_order(diabetes, wrap):
    X, y, _ = split(diabetes)
    status = pd.Categorical(np.where(y > 140, "ill", "well"), ["well", "unused", "ill"])
    result = screend.screen(X, wrap(status), k=2)
    assert_same(result, screend.screen(X, y > 140, k=2))
    assert "0 for 'well' and 1 for 'ill'" in result.warnings[0]


def test_equal_indexes_may_repeat(diabetes):
    X, y, _ = split(diabetes.set_axis(np.arange(442) // 2))
    assert screend.screen(X, y, k=2).n == 442


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X, y, Z: (X[::-1], y.rename("s{}".format), None), "no label in common"),
        (lambda X, y, Z: (X, y.rename(lambda row: row // 2), None), "repeats 0"),
        (lambda X, y, Z: (X[::2].reset_index(drop=True), y[::2][::-1], None), "reset_index"),
        (lambda X, y, Z: (X.to_numpy(), y, Z[::-1]), "no telling"),
        (lambda X, y, Z: (X, y[::-1], Z.to_numpy()), "no telling"),
        (lambda X, y, Z: (lambda: [X[1:]], y, None), "same samples"),
        (lambda X, y, Z: (X, y.to_numpy()[1:], None), "441 values but X has 442"),
        (lambda X, y, Z: (X, Z, None), "y has 2 columns"),
        (lambda X, y, Z: (X, y * np.nan, None), "no sample is left"),
        (lambda X, y, Z: (X, y * 0, None), "constant|same"),
        (lambda X, y, Z: (X, "bmj", None), "did you mean 'bmi'"),
        (lambda X, y, Z: (X, "bmi", ["bmi"]), "both the response and a covariate"),
        (lambda X, y, Z: (X.rename(columns={"bp": "bmi"}), "bmi", None), "2 columns named"),
        (lambda X, y, Z: (lambda: [X], "bmi", None), "give its values"),
        (lambda X, y, Z: (X, np.resize(["a", "b", "c"], 442), None), "exactly two values"),
        (lambda X, y, Z: (X, y, Z["age"].astype(str).replace("59", "5g")), "'5g' among numbers"),
        (lambda X, y, Z: (X, y, np.char.add("id", np.arange(442).astype(str))), "442 different values"),
        (lambda X, y, Z: (X, y, pd.Series(pd.date_range("2020", periods=442))), "neither a number nor text"),
    ],
)
def test_refusals(diabetes, spoil, message):
    X, y, covariates = spoil(*split(diabetes))
    with pytest.raises(screend.InputError, match=message):
        screend.screen(X, y, covariates=covariates)
