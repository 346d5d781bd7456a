import os
import pickle
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pandas as pd
import pytest

import screend
from screend.v1 import screend_pb2 as pb
from screend.v1.screend_pb2_grpc import ScreenServiceStub
from support import assert_same


@pytest.mark.filterwarnings("ignore:the job already had")
def test_producers_in_any_order_with_repeats(problem):
    X, y = problem
    starts, result = [200, 0, 100, 0, 150], None
    with screend.Job.create(y, k=3, method="omp", sigma=1) as job, ThreadPoolExecutor(4) as producers:
        while result is None:
            given = producers.map(lambda at: pickle.loads(pickle.dumps(job)).push(X[:, at : at + 100], at), starts)
            assert sum(given) == 500
            result = job.finish_pass(300)
        assert job.status().result == job.finish_pass(300, pass_=result.passes) == result
    assert_same(result, screend.screen(X, y, k=3, method="omp", sigma=1))


def test_status_and_refusals(problem):
    X, y = problem
    job = screend.Job.create(y, k=5, sigma=1, contenders=5)
    named = screend.Job(job.id, server=job.server)
    assert (job.push(X[:, :100], 0), named.push(X[:, 100:], 1000), named.push(X[:, :100], 0)) == (100, 200, 100)
    assert job.status() == screend.JobStatus(1, False, 300, (range(100), range(1000, 1200)), (), None)
    assert reason_of(job.finish_pass, 301) == "COLUMNS_MISSING"
    assert job.finish_pass(300) is None
    assert job.status().missing == (range(100), range(1000, 1200))
    assert reason_of(job.push, X[:, :100], 0, pass_=1) == "WRONG_PASS"
    job.delete()
    job.delete()
    assert reason_of(named.status) == "JOB_NOT_FOUND"


def test_overlapping_producers_cannot_finish(problem):
    X, y = problem
    with screend.Job.create(y, k=2, sigma=1) as job:
        first = job.push(X[:, :150], 0)
        with pytest.warns(UserWarning, match="already had 149 of the 150"):
            second = job.push(X[:, 150:], 1)
        assert reason_of(job.finish_pass, first + second) == "COLUMNS_MISSING"


def test_push_warns_of_an_unused_index(problem):
    X, y = problem
    with screend.Job.create(pd.Series(y).rename("s{}".format), k=2, sigma=1) as job:
        with pytest.warns(UserWarning, match="by position"):
            job.push(X, 0)
        assert "by position" in job.finish_pass(300).warnings[0]


def reason_of(call, *arguments, **keywords):
    with pytest.raises(screend.ScreendError) as refusal:
        call(*arguments, **keywords)
    return refusal.value.reason


def test_sample_order_is_checked_across_producers(problem, tmp_path):
    X, y = problem
    ids = [f"s{row}" for row in range(60)]
    table = pd.DataFrame(X, ids).add_prefix("x")
    with screend.Job.create(pd.Series(y, ids), k=3, sigma=1) as job:
        named = screend.Job(job.id, server=job.server)
        with pytest.raises(screend.ScreendError, match="samples"):
            named.push(table.iloc[::-1, :100], 0)
        named.push(table.iloc[:, :100], 0)
        job.push(table.iloc[::-1, 100:200], 100)
        table.iloc[:, 200:].to_csv(tmp_path / "rest.csv")
        push = ["job", "push", job.id, tmp_path / "rest.csv", "--first-index", "200", "--server", job.server]
        subprocess.run([os.environ["SCREENCTL_BINARY"], *push], check=True)
        assert_same(job.finish_pass(300), screend.screen(X, y, k=3, sigma=1))


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), grpc.RpcError(), screend.ScreendError("", "SERVER_BUSY")])
def test_no_job_outlives_its_call(problem, start_server, failure):
    X, y = problem

    def blocks():
        yield X
        raise failure

    address = start_server().address
    screend.screen(X, y, server=address)
    with pytest.raises(type(failure)) as raised:
        screend.screen(blocks(), y, sigma=1, server=address)
    assert raised.value is failure
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        assert not ScreenServiceStub(channel).ListJobs(pb.ListJobsRequest()).jobs
