import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

import screend
from support import assert_same, column_blocks

pytestmark = pytest.mark.usefixtures("small_blocks")


def frame(X):
    return pd.DataFrame(X).add_prefix("x")


def jumbled(X, form):
    """Entries in falling order, each split in two."""
    rows, columns = (np.repeat(each[::-1], 2) for each in np.nonzero(X))
    if form == "coo":
        return sparse.coo_array((X[rows, columns] / 2, (rows, columns)), X.shape)
    major, minor = (rows, columns) if form == "csr" else (columns, rows)
    order = np.argsort(major, kind="stable")
    offsets = np.concatenate([[0], np.bincount(major).cumsum()])
    return getattr(sparse, f"{form}_array")((X[rows, columns][order] / 2, minor[order], offsets), X.shape)


FORMS = {
    "row-major": np.ascontiguousarray,
    "column-major": np.asfortranarray,
    "strided": lambda X: np.repeat(X[::-1], 2, axis=1)[::-1, ::2],
    "list": np.ndarray.tolist,
    "objects": lambda X: X.astype(object),
    **{t: lambda X, t=t: X.astype(t) for t in ("i1", "u1", ">i2", "u2", "i4", ">u4", "i8", "u8", "f2", ">f4", ">f8")},
    "pandas": frame,
    "pandas-mixed": lambda X: frame(X).astype({"x5": "int8", "x6": "Int64", "x7": object, "x8": "Sparse[float]"}),
    "pandas-nullable": lambda X: frame(X).astype("Float64").astype({"x5": "Int16", "x6": "Int16", "x9": float}),
    "pandas-arrow": lambda X: pd.concat(
        [frame(each).astype("float64[pyarrow]") for each in (X[:20], X[20:])], ignore_index=True
    ),
    "polars": lambda X: pl.from_pandas(frame(X).astype({"x5": "int8"})),
    "arrow": lambda X: pa.concat_tables([pa.table(frame(X[:20])), pa.table(frame(X[20:]))]),
    "arrow-batch": lambda X: pa.record_batch(frame(X).astype("int8")),
    **{form: getattr(sparse, form) for form in ("csc_array", "csr_array", "csr_matrix", "coo_matrix", "lil_array")},
    **{f"jumbled-{form}": lambda X, form=form: jumbled(X, form) for form in ("csc", "csr", "coo")},
    "function": lambda X: lambda: column_blocks(X),
    "function-of-vectors": lambda X: lambda: iter(X.T),
    "function-of-mixed": lambda X: lambda: [X[:, :9].astype("i1"), X[:, :0], sparse.csr_array(X[:, 9:])],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_cli_answer(problem, cli, form):
    X, y = problem
    result = screend.screen(FORMS[form](X), y, k=5, contenders=8)
    assert_same(result, cli(X, y, "-k", "5", "--contenders", "8"))
    assert result.passes == 2


@pytest.mark.parametrize("order", "CF")
def test_memmap(problem, cli, tmp_path, order):
    X, y = problem
    np.save(tmp_path / "mapped.npy", np.asarray(X, order=order))
    assert_same(screend.screen(np.load(tmp_path / "mapped.npy", mmap_mode="r"), y), cli(X, y))


def test_iterator_is_one_pass(problem, cli):
    X, y = problem
    result = screend.screen(column_blocks(X), y, k=5, sigma=1, contenders=5)
    assert_same(result, cli(X, y, "-k", "5", "--sigma", "1", "--contenders", "5", "--one-pass"))
    assert not result.exact


def test_iterator_is_not_read_when_one_pass_cannot_do(problem):
    X, y = problem
    blocks = column_blocks(X)
    with pytest.raises(screend.InputError, match="X is an iterator"):
        screend.screen(blocks, y, method="omp")
    assert len(list(blocks)) == 5


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
@pytest.mark.parametrize("wrap", [np.asarray, frame, lambda X: pa.table(frame(X)), lambda X: pl.from_pandas(frame(X))])
def test_integers_keep_their_whole_range(dtype, wrap):
    random = np.random.default_rng(2)
    low, high = (0, 1) if dtype == "?" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    X, y = random.integers(low, high, (40, 6), dtype, endpoint=True), random.normal(size=40)
    assert_same(screend.screen(wrap(X), y, k=2, sigma=1), screend.screen(X.astype(float), y, k=2, sigma=1))


WITH_GAPS = {
    "masked": lambda X: np.ma.masked_array(np.nan_to_num(X, nan=99).astype("i1"), np.isnan(X)),
    "none": lambda X: np.where(np.isnan(X), None, X),
    "nullable": lambda X: frame(X).astype("Int8"),
    "arrow-backed": lambda X: frame(X).astype("int8[pyarrow]"),
    "decimal": lambda X: frame(X).apply(lambda column: column.map(Decimal, na_action="ignore")),
    "arrow": lambda X: pa.table(frame(X).astype("Int8")),
    "polars": lambda X: pl.from_pandas(frame(X).astype("Int8")),
    "sparse": sparse.csr_array,
}


@pytest.mark.parametrize("form", WITH_GAPS)
def test_missing_cells(problem, form):
    X, y = problem
    X[[3, 9, 9], [5, 5, 100]] = np.nan
    result = screend.screen(WITH_GAPS[form](X), y, k=3, sigma=1)
    assert result.imputed_cells == 3
    assert_same(result, screend.screen(X, y, k=3, sigma=1))


@pytest.mark.parametrize("form", ["row-major", "csr_array", "function"])
def test_excluded_columns_keep_the_names_of_the_rest(problem, form):
    X, y = problem
    result = screend.screen(FORMS[form](X), y, k=1, sigma=1, exclude=["x0", "x5", "x6", "x299"])
    assert (result.p, result.coefficients[0].name, result.coefficients[0].index) == (296, "x211", 208)
    named = screend.screen(FORMS[form](X), y, k=1, sigma=1, names=[f"g{i}" for i in range(300)], exclude="g5")
    assert named.coefficients[0].name == "g211"


@pytest.mark.parametrize("wrap", [pd.DataFrame, pl.from_pandas, pa.table])
@pytest.mark.parametrize(
    "cells", [["a", "b"], ["1", "2"], pd.Categorical(["a", "b"]), pd.to_datetime(["2020", "2021"])]
)
def test_a_feature_that_is_not_a_number_is_named(diabetes, wrap, cells):
    table = wrap(diabetes.assign(site=pd.Series(cells).repeat(221).array))
    with pytest.raises(screend.InputError, match=r"column 'site' .* exclude=\['site'\]"):
        screend.screen(table, "progression")
    assert screend.screen(table, "progression", exclude="site").p == 10


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X.T, r"pass X\.T"),
        (lambda X: X[None], "shape"),
        (lambda X: X[:, :0], "no columns"),
        (lambda X: X.astype(complex), "complex128"),
        (lambda X: X.astype(str), "real numbers"),
        (lambda X: np.where(X == 8, np.inf, X), "(?i)inf"),
        (lambda X: {"a": X}, "X is a dict"),
        (lambda X: [X, X], "list of blocks"),
        (lambda X: lambda: X, "must yield blocks"),
        (lambda X: iter([X, X[1:]]), "block at column 300 has 59 rows"),
        (lambda X: iter([]), "no columns"),
        (lambda X: lambda spent=column_blocks(X): spent, "only once"),  # noqa: B008
    ],
)
def test_bad_matrices(problem, spoil, message):
    X, y = problem
    with pytest.raises(screend.InputError, match=message):
        screend.screen(spoil(X), y, k=5, sigma=1, contenders=5)


def test_data_that_change_between_passes_are_refused(problem):
    X, y = problem
    versions = iter([X, X[::-1]])
    with pytest.raises(screend.ScreendError) as refusal:
        screend.screen(lambda: [next(versions)], y, k=5, sigma=1, contenders=5)
    assert refusal.value.reason == "DATA_CHANGED"


@pytest.mark.parametrize(
    "form", ["row-major", "column-major", "i8", "pandas", "pandas-nullable", "csc_array", "csr_array", "coo_matrix"]
)
def test_x_is_neither_copied_nor_changed(form, monkeypatch):
    monkeypatch.setattr("screend._sender.PUSH_BYTES", 1 << 30)
    random = np.random.default_rng(3)
    dense, y = random.integers(1, 9, (500, 600)).astype(float), random.normal(size=500)
    X = FORMS[form](dense.copy())
    screend.screen(dense[:, :5], y)  # so that nothing is still to be imported
    tracemalloc.start()
    try:
        screend.screen(X, y, k=2, sigma=1)
        assert tracemalloc.get_traced_memory()[1] < dense.nbytes / 4
    finally:
        tracemalloc.stop()
    assert np.array_equal(X.toarray() if sparse.issparse(X) else X, dense)
