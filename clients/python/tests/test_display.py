import io
import math
from dataclasses import fields, replace

import pytest
from matplotlib import pyplot

import screend
from screend.v1 import screend_pb2 as pb

HOSTILE = "<b>$\\nope{$\x1b[2J"


@pytest.fixture
def result(diabetes):
    table = diabetes.rename(columns={"bmi": HOSTILE}).assign(twin=-diabetes["ltg"])
    yield screend.screen(table, "progression", k=2, level=0.9)
    pyplot.close("all")


@pytest.mark.parametrize("record", [screend.Result, screend.Coefficient, screend.Variant, screend.ColumnLabel])
def test_every_field_of_the_api_is_an_attribute(record):
    message = getattr(pb, record.__name__)
    assert {each.name.rstrip("_") for each in fields(record)} == set(message.DESCRIPTOR.fields_by_name)


def test_text_and_html(result):
    text, html = repr(result), result._repr_html_()
    for shown in (text, html):
        for part in ("Selected 2 of 11 columns", "90% interval", "6.20 to 8.35", "1.1e-22", "ltg also stands for twin"):
            assert part in shown
        assert "\x1b" not in shown
    assert "&lt;b&gt;$" in html
    assert len({line.index("|") for line in text.splitlines() if "|" in line}) == 1


def test_to_pandas(result):
    table = result.to_pandas()
    assert table["ci_lower"].tolist() == [c.ci_lower for c in result.coefficients]
    assert table["duplicates"].tolist() == [[], ["twin"]]
    assert table["randomized_estimate"].isna().all()


@pytest.mark.filterwarnings("error:constrained_layout")
def test_plot_with_an_infinite_interval(result):
    tie = replace(result.coefficients[1], ci_lower=-math.inf, ci_upper=math.inf, adjusted_estimate=None)
    result = replace(result, coefficients=(result.coefficients[0], tie))
    axes = result.plot()
    axes.figure.savefig(io.BytesIO(), format="png")  # fails if a name is parsed as a formula
    assert [label.get_text() for label in axes.get_yticklabels()] == ["<b>$\\nope{$\\x1b[2J", "ltg"]
    assert {"<", ">"} <= {line.get_marker() for line in axes.lines}
    assert "-inf to inf" in repr(result)


def test_nothing_selected(diabetes, result):
    empty = screend.screen(diabetes, "progression", method="lasso", lambda_=5000)
    for shown in (repr(empty), empty._repr_html_(), empty.plot().get_title()):
        assert "Nothing was selected" in shown
    assert empty.to_pandas().columns.tolist() == result.to_pandas().columns.tolist()


@pytest.mark.parametrize("progress", [True, None])
def test_progress_bar(problem, capsys, progress):
    screend.screen(*problem, progress=progress)
    assert ("Pass 1" in capsys.readouterr().err) == bool(progress)
