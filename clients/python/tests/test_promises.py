"""Programs and servers of the first release keep working."""

import ast
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from graphlib import TopologicalSorter
from pathlib import Path

import grpc
import numpy as np
import pytest

import screend
from promised import surface
from screend.v1 import screend_pb2 as pb
from screend.v1 import screend_pb2_grpc

PROMISED = json.loads(Path(__file__).with_name("promised.json").read_text())


def test_names_and_signatures():
    today = surface()
    assert not PROMISED.keys() - today.keys()
    for name, before in PROMISED.items():
        # What was required may gain a default.
        now = [f"{each} required" if f"{each} required" in before else each for each in today[name]]
        positional = [each for each in before if "POSITIONAL" in each]
        assert now[: len(positional)] == positional, name
        assert set(before) <= set(now), name
        assert not [each for each in today[name] if each.endswith("required") and each not in before], name


def test_records_can_be_built_from_the_first_fields(diabetes):
    def rebuilt(record):
        return type(record)(*(getattr(record, each.split()[0]) for each in PROMISED[type(record).__name__]))

    result = screend.screen(diabetes, "progression", k=2)
    assert rebuilt(result.coefficients[0]) == result.coefficients[0]
    assert repr(rebuilt(result)) == repr(result)
    assert replace(result, warnings=("a", "b")).warning_codes == ("general", "general")


def test_modules_import_in_one_direction():
    def imported(path):
        nodes = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)]
        return {name for node in nodes for name in (node.module, *(f"{node.module}.{a.name}" for a in node.names))}

    graph = {f"screend.{path.stem}": imported(path) for path in Path(screend.__file__).parent.glob("*.py")}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("screend._report") < order.index("screend._result")


class FirstRelease(screend_pb2_grpc.ScreenServiceServicer):
    """Answers with only the fields that release 0.1.0 had."""

    def __init__(self):
        self.jobs = set()

    def CreateJob(self, request, context):
        self.jobs.add("a")
        return pb.CreateJobResponse(job=pb.Job(id="a"))

    def GetJob(self, request, context):
        result = pb.Result(method=pb.METHOD_SCREEN, sigma_source=pb.SIGMA_SOURCE_GIVEN, warnings=["One.", "A ` b."])
        return pb.GetJobResponse(job=pb.Job(id="a", done=True, result=result))

    def DeleteJob(self, request, context):
        self.jobs.remove(request.job_id)
        return pb.DeleteJobResponse()


@pytest.fixture
def first_release():
    server, service = grpc.server(ThreadPoolExecutor(1)), FirstRelease()
    screend_pb2_grpc.add_ScreenServiceServicer_to_server(service, server)
    service.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield service
    server.stop(None).wait()


def test_a_first_release_result(problem, first_release):
    result = screend.screen(*problem, condition="set", family="gaussian", server=first_release.address)
    assert (result.warnings, result.warning_codes) == (("One.", "A ` b."), ("general", "general"))
    assert (result.condition, result.family, result.events, result.contrasts) == ("set", "gaussian", None, ())


@pytest.mark.parametrize(
    ("keyword", "value"),
    {
        "condition": "column",
        "threshold": 0.01,
        "contrast": {"x5": 1},
        "family": "empirical",
        "weights": np.ones(60),
        "event": np.ones(60),
        "request_id": "mine",
    }.items(),
)
def test_a_first_release_server_is_not_left_to_ignore_an_option(problem, first_release, keyword, value):
    with pytest.raises(screend.ScreendError, match=f"would ignore {keyword}; upgrade"):
        screend.Job.create(problem[1], server=first_release.address, **{keyword: value})
    assert not first_release.jobs
