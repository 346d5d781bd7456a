import os
import signal
from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray
from distributed import Client, wait

import screend
from support import QUESTIONS, SELECTIONS, assert_same, flags_of, study_of


@pytest.fixture(scope="module")
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": None, "set_as_default": False}
    with Client(n_workers=2, threads_per_worker=1, **local) as client:
        yield client


@pytest.fixture
def client(cluster):
    with Client(cluster.scheduler.address) as client:
        yield client


@pytest.mark.parametrize("keywords", [*SELECTIONS, {"randomize": 0.25, "seed": 1}, {"one_pass": True}], ids=str)
def test_every_method(client, problem, keywords):
    X, y = problem
    X = X[:, :24] if keywords.get("method") == "nnls" else X
    result = screend.screen(da.from_array(X, (-1, X.shape[1] // 3)), y, contenders=20, **keywords)
    assert_same(result, screend.screen(X, y, contenders=20, **keywords))


@pytest.mark.parametrize("question", QUESTIONS, ids=str)
def test_every_question(client, cli, question):
    table = study_of(question)
    X = da.from_array(table.to_numpy(float), (-1, 15))
    result = screend.screen(X, "y", names=table.columns, covariates="age", **question)
    assert_same(result, cli(table, "y", *flags_of(question), "--covariates", "age"))


@pytest.mark.parametrize("prepare", [da.Array.persist, lambda X: X.rechunk((25, 110)), lambda X: X.astype("i1")])
def test_layouts_names_and_columns_taken_from_x(client, problem, prepare):
    X, y = problem
    keywords = {"k": 3, "names": [f"g{i}" for i in range(300)], "covariates": ["g70"], "exclude": ["g0", "g139"]}
    assert_same(screend.screen(prepare(da.from_array(X, (-1, 70))), y, **keywords), screend.screen(X, y, **keywords))


def test_labelled_samples_are_reordered_on_the_workers(client, problem):
    X, y = problem
    ids = [f"s{row}" for row in range(60)]
    labelled = xarray.DataArray(X, {"sample": ids}, ["sample", "gene"]).chunk(gene=70)
    with screend.Job.create(pd.Series(y, ids)[::-1], k=3, sigma=1) as job:
        with pytest.raises(screend.ScreendError, match="samples"):
            screend.Job(job.id, server=job.server).push(labelled, 0)
        assert_same(job.finish_pass(job.push(labelled, 0)), screend.screen(X, y, k=3, sigma=1))


def test_without_a_cluster(problem):
    X, y = problem
    assert_same(screend.screen(da.from_array(X, (25, 70)), y, exclude="x5"), screend.screen(X, y, exclude="x5"))


def test_an_error_on_a_worker_reaches_the_caller(client, problem):
    X, y = problem
    X[0, 200] = np.inf
    with pytest.raises(screend.InputError, match="x200"):
        screend.screen(da.from_array(X, (-1, 70)), y)


@pytest.mark.parametrize("persisted", [False, True])
def test_x_does_not_move(client, persisted):
    def sent_by_workers():
        return sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())

    X = da.random.default_rng(1).normal(size=(100, 80_000), chunks=(-1, 10_000))
    if persisted:
        wait(X := X.persist())
    before = sent_by_workers()
    result = screend.screen(X, np.random.default_rng(2).normal(size=100), k=2, sigma=1, contenders=50)
    assert result.p == 80_000
    assert 0 < sent_by_workers() - before < X.nbytes / 8 / 10  # a tenth of a chunk


def test_a_killed_worker_changes_nothing(client, problem, tmp_path):
    X, y = problem
    calls, driver = str(tmp_path), os.getpid()

    def die_on_the_seventh_call(chunk):
        for number in range(7):
            try:
                Path(calls, str(number)).touch(exist_ok=False)
            except FileExistsError:
                continue
            if number == 6 and os.getpid() != driver:
                os.kill(os.getpid(), signal.SIGKILL)
            break
        return chunk

    before = set(client.run(os.getpid).values())
    doomed = da.from_array(X, (-1, 30)).map_blocks(die_on_the_seventh_call, meta=X[:0, :0])
    assert_same(screend.screen(doomed, y, contenders=20), screend.screen(X, y, contenders=20))
    assert len(before - set(client.run(os.getpid).values())) == 1
