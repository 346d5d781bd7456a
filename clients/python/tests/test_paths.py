"""Paths as X, y and covariates, against the command line on the same files."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import screend
from support import assert_same


def run(*words):
    return json.loads(subprocess.check_output([os.environ["SCREENCTL_BINARY"], "run", *words, "--format", "json"]))


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Genotypes in every format, and a table of variables in another order, which lacks two samples."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(3)
    ids = pd.Index([f"s{i}" for i in range(80)], name="IID")
    X = pd.DataFrame(random.integers(0, 3, (80, 30)), ids).add_prefix("g")
    table = pd.DataFrame({"age": random.normal(size=80), "site": random.choice(["a", "b", "c"], 80)}, ids)
    table = table.assign(trait=X["g4"] - X["g20"] + table["age"] + random.normal(size=80), w=random.integers(1, 4, 80))
    X.to_csv("X.csv")
    X.to_parquet("X.parquet")
    X.iloc[:, :10].to_csv("left.csv")
    X.iloc[:, 10:].to_parquet("right.parquet")
    codes = np.array([3, 2, 0])[X.to_numpy().T].reshape(30, 20, 4)
    Path("g.bed").write_bytes(b"\x6c\x1b\x01" + (codes << [0, 2, 4, 6]).sum(2).astype("u1").tobytes())
    Path("g.bim").write_text("".join(f"7 {name} 0 {100 + j} A C\n" for j, name in enumerate(X)))
    Path("g.fam").write_text("".join(f"{i} {i} 0 0 1 {value}\n" for i, value in table["trait"].items()))
    Path("tenx").mkdir()
    scipy.io.mmwrite("tenx/matrix.mtx", scipy.sparse.coo_matrix(X.to_numpy().T))
    Path("tenx/features.tsv").write_text("".join(f"{name}\t{name}\tGene Expression\n" for name in X))
    Path("tenx/barcodes.tsv").write_text("".join(f"{i}\n" for i in ids))
    table = table.sample(78, random_state=1)
    table.to_csv("table.csv")
    table[["age", "site"]].to_csv("covariates.csv")
    table[["trait"]].to_csv("trait.csv")
    return X, table


MODEL = ("--y", "table.csv", "--response", "trait", "--covariates", "age,site", "--weights", "w", "-k", "3")
NAMES = {"covariates": ["age", "site"], "weights": "w", "k": 3}


@pytest.mark.parametrize("data", ["X.csv", "X.parquet", "g.bed", "g", "tenx", "left.csv right.parquet"])
def test_each_format_with_variables_in_a_file_or_in_memory(study, data):
    table, paths = study[1], data.split()
    want = run(*paths, *MODEL)
    result = screend.screen(paths, "table.csv", response="trait", **NAMES)
    assert_same(result, want, ignore=["warnings"])
    assert bool(result.coefficients[0].variant) == data.startswith("g")
    values = {"covariates": table[["age", "site"]], "weights": table["w"], "k": 3}
    assert_same(screend.screen(paths, table["trait"], **values), want)
    assert_same(screend.screen(paths, Path("trait.csv"), **values), want)
    assert_same(screend.screen(paths, table.reset_index(), response="trait", id="IID", **NAMES), want)
    assert_same(screend.screen(paths, table["trait"], **values | {"covariates": "covariates.csv"}), want)


def test_a_matrix_in_memory_with_variables_in_files(study):
    X, table = study
    want = run("X.csv", *MODEL)
    assert_same(screend.screen(X, "table.csv", response="trait", **NAMES), want)
    assert_same(screend.screen(X.reset_index(), "table.csv", response="trait", id="IID", **NAMES), want)
    assert_same(screend.screen(X, table["trait"], k=3, covariates="covariates.csv", weights=table["w"]), want)
    want = run("X.csv", "--y", "trait.csv", "--covariates", "g1", "--exclude", "g2")
    assert_same(screend.screen(X, "trait.csv", covariates="g1", exclude="g2"), want)


def test_files_without_names_or_ids(problem, cli, tmp_path):
    X, y = problem
    want = cli(X, y)
    for pair in ((tmp_path / "X.npy", tmp_path / "y.npy"), (tmp_path / "X.npy", y), (X, tmp_path / "y.npy")):
        assert_same(screend.screen(*pair), want, ignore=["warnings"])
    np.save(tmp_path / "Z.npy", X[:, :2] ** 2)
    want = cli(X, y, "--covariates-from", "Z.npy")
    assert_same(screend.screen(X, tmp_path / "y.npy", covariates=tmp_path / "Z.npy"), want)


def test_a_named_index_is_ids_even_if_it_counts_the_rows(study):
    X, table = study
    X = X.set_axis(pd.RangeIndex(80, name="id"))
    y = table["trait"].rename(lambda label: int(label[1:])).rename_axis("id")
    X.sample(frac=1, random_state=2).to_csv("shuffled.csv")
    want = screend.screen(X, y, k=2, sigma=1)
    assert_same(screend.screen("shuffled.csv", y.reindex(X.index), k=2, sigma=1, id="id"), want)


def test_names_in_the_file_and_the_fam_phenotype(study):
    Path("g4").write_text("a file that happens to have a column's name")
    want = run("X.csv", "--response", "g4", "--covariates", "g1*", "--exclude", "g2*")
    assert_same(screend.screen("X.csv", "g4", covariates="g1*", exclude="g2*"), want)
    assert_same(screend.screen("g.bed"), run("g.bed"), ignore=["warnings"])
    X = study[0].rename(columns={"g4": "trait.csv"})
    assert_same(screend.screen(X, "trait.csv"), screend.screen(X.drop(columns="trait.csv"), X["trait.csv"]))


def test_the_readers_options(study):
    turned = (study[0] / 2).T.rename_axis("gène").reset_index()
    turned.iloc[3, 5] = -999
    turned.to_csv("turned.txt", sep="|", decimal=",", encoding="cp1252", index=False)
    study[1][["trait"]].to_csv("trait.csv", sep="|", decimal=",")
    options = {"feature_names": "gène", "delimiter": "|", "decimal": "comma", "encoding": "windows-1252"}
    flags = [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), value)]
    want = run("turned.txt", "--y", "trait.csv", "--features-in-rows", "--missing=-999", *flags)
    assert want["imputed_cells"] == 1
    assert_same(screend.screen("turned.txt", "trait.csv", features_in_rows=True, missing=-999, **options), want)


def test_categories_keep_their_order_and_are_never_numbers(study):
    X, table = study
    y = pd.Series(pd.Categorical(np.where(table["trait"] > 0, "case", "control"), ["control", "case"]), table.index)
    model = {"covariates": table["w"].astype("category"), "family": "binomial", "k": 2}
    assert_same(screend.screen("X.csv", y, **model), screend.screen(X, y, **model))


def test_a_remote_server_is_sent_the_files(study, start_server):
    Path("token").write_text("secret" * 6)
    server = start_server("--token-file", "token").address
    result = screend.screen("g.bed", "table.csv", response="trait", **NAMES, server=server, token_file="token")
    assert_same(result, run("g.bed", *MODEL))
    with pytest.raises(screend.ScreendError) as refusal:
        screend.screen("g.bed", server=server)
    assert refusal.value.reason == "UNAUTHENTICATED"


def test_refusals(study):
    X = study[0]
    for given, keywords, message in (
        (("absent.csv", "g1"), {}, "cannot open .*absent.csv"),
        (("X.csv", "g99"), {}, 'no column "g99"'),
        (("X.csv", "table.csv"), {}, "name the response with response$"),
        (("X.csv", np.arange(7.0)), {}, "has 80 samples but .y. has 7"),
        (("X.csv", "absent.csv"), {"response": "trait"}, "no file"),
        (("/dev/stdin", "g1"), {}, "file on disk"),
        (("X.csv", "g1"), {"names": ["a"]}, "names its own"),
        ((X, "g1"), {"missing": -999}, "missing is for reading a file"),
        ((X, "trait.csv"), {"features_in_rows": True}, "features_in_rows is for reading"),
        ((lambda: [X], "trait.csv"), {}, "one matrix or table"),
    ):
        with pytest.raises(screend.InputError, match=message):
            screend.screen(*given, **keywords)


def test_variables_in_memory_may_share_a_name(study):
    X, table = study
    y, age = table["trait"], table["age"]
    for response, model in (
        (y, {"covariates": [age, age**2], "weights": y.abs()}),
        (y.abs(), {"event": y > 0, "family": "cox"}),
        (y.rename("g1"), {"covariates": ["g1", table["w"]], "weights": 1 / table["w"]}),
    ):
        assert_same(screend.screen("X.csv", response, k=2, **model), screend.screen(X, response, k=2, **model))


def test_the_fam_phenotype_with_variables_in_memory(study):
    table = study[1]
    want = run("g.bed", "--covariates-from", "table.csv", "--covariates", "age,site", "--weights", "w")
    assert_same(screend.screen("g.bed", covariates=table[["age", "site"]], weights=table["w"]), want)


def test_each_variable_is_matched_by_its_own_ids(study):
    X, table = study
    y, covariates = table["trait"].sort_index()[:70], table[["age", "site"]]
    want = screend.screen(X, y, covariates=covariates)
    assert_same(screend.screen("X.csv", y, covariates=covariates), want)
    numbered = X.loc[y.index].reset_index(drop=True)
    assert_same(
        screend.screen(numbered, y, covariates="covariates.csv"), want, ["warnings", "warning_codes", "dropped_samples"]
    )
