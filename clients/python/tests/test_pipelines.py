from concurrent.futures import ThreadPoolExecutor

import dask.array as da
import pytest
from distributed import Client

import screend
from screend._connection import Connection
from screend.v1 import screend_pb2 as pb
from support import assert_same


def jobs_on(job):
    with job._connect() as connection:
        return [each.id for each in connection.call(connection.stub.ListJobs, pb.ListJobsRequest()).jobs]


def test_a_request_id_makes_one_job(problem, start_server):
    _, y = problem
    keywords = {"request_id": "nightly", "server": start_server().address}
    job = screend.Job.create(y, k=2, **keywords)
    assert screend.Job.create(y, k=2, **keywords).id == job.id
    with pytest.raises(screend.InputError, match="other data or options"):
        screend.Job.create(y, k=3, **keywords)
    assert jobs_on(job) == [job.id]


def test_a_retry_makes_no_second_job(problem, start_server, monkeypatch):
    call = Connection.call
    monkeypatch.setattr(Connection, "call", lambda *arguments: call(*arguments) and call(*arguments))
    job = screend.Job.create(problem[1], server=start_server().address)
    assert jobs_on(job) == [job.id]


@pytest.mark.parametrize("places", [1, 256])
def test_waiting(problem, start_server, places):
    X, y = problem
    keywords = {"k": 3, "sigma": 1, "contenders": 3}
    job = screend.Job.create(y, server=start_server("--max-streams", str(places)).address, **keywords)
    with pytest.raises(screend.ScreendError, match="ran out") as late:
        job.wait(timeout=0.05)
    assert late.value.reason == "DEADLINE_EXCEEDED"
    with ThreadPoolExecutor() as pool:
        first, last = pool.submit(job.wait, pass_=1, timeout=60), pool.submit(job.wait, timeout=60)
        assert job.finish_pass(job.push(X, 0)) is None
        assert first.result() is None
        assert not last.done()
        job.finish_pass(job.push(X, 0))
        assert_same(last.result(), screend.screen(X, y, **keywords))
    assert_same(job.wait(timeout=0), last.result())


def test_a_cluster_repeats_a_push_that_was_cut_short(problem):
    X, y = problem
    cluster = Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, screend.Job.create(y, one_pass=True) as job:
        job.push(X[:, :130], 0)
        with pytest.warns(UserWarning, match="already had 130"):
            columns = job.push(da.from_array(X, (-1, 100)), 0)
        assert_same(job.finish_pass(columns), screend.screen(X, y, one_pass=True))
