import io
import math
from dataclasses import fields, replace

import numpy as np
import pytest
from matplotlib import pyplot

import screend
from screend.v1 import screend_pb2 as pb
from support import study_of

HOSTILE = "<b>$\\nope{$\x1b[2J"


@pytest.fixture
def result(diabetes):
    table = diabetes.rename(columns={"bmi": HOSTILE}).assign(twin=-diabetes["ltg"])
    return screend.screen(table, "progression", k=2, level=0.9)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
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


def answer(**question):
    return screend.screen(study_of(question), "y", **question)


def key_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def marks(axes, marker):
    return [x for line in axes.lines if line.get_marker() == marker for x in line.get_xdata()]


def test_the_plot_says_which_estimate_it_marks(result):
    axes = result.plot()
    assert key_of(axes) == ["Exact 90% interval and adjusted estimate", "Naive interval and least-squares estimate"]
    assert marks(axes, "o") == [c.adjusted_estimate for c in result.coefficients]
    assert marks(axes, "s") == [c.estimate for c in result.coefficients]


@pytest.mark.parametrize(
    ("question", "ratio", "counted"),
    [({"family": "binomial"}, "Odds ratio", "cases"), ({"family": "cox", "event": "died"}, "Hazard ratio", "events")],
)
def test_ratios(question, ratio, counted):
    result = answer(k=2, contrast={"x5": 1, "x21": 1}, **question)
    rows = (*result.coefficients, *result.contrasts)
    for shown in (repr(result), result._repr_html_()):
        assert all(part in shown for part in (ratio, f"with {result.events} {counted}", "x5=1,x21=1", "Approximate"))
        assert "Exact" not in shown
        assert "Sigma" not in shown
    for c in rows:
        (line,) = (line for line in repr(result).splitlines() if line.startswith(c.name + " "))
        assert float(line.split()[1]) == pytest.approx(math.exp(c.estimate), rel=0.005)
    axes = result.plot()
    assert axes.get_xscale() == "log"
    assert marks(axes, "s") == [math.exp(c.estimate) for c in rows]
    assert result.to_pandas(contrasts=True)["estimate"].tolist() == [result.contrasts[0].estimate]


@pytest.mark.filterwarnings("error::RuntimeWarning", "error:constrained_layout")
@pytest.mark.parametrize("unit", [1e-6, 1e-2, 1e4, 1e12])
def test_ratios_beyond_a_float(unit):
    table = study_of({"family": "binomial"})
    result = screend.screen(table.drop(columns="y") * unit, table["y"], k=2, family="binomial")
    result.plot().figure.savefig(io.BytesIO(), format="png")
    assert ("exp(" in repr(result)) == (unit in (1e-6, 1e12))


def test_exact_is_said_only_of_a_normal_law(result):
    doubted = replace(result, warnings=("Skewed.",), warning_codes=("not-normal",))
    for each, exact in ((result, True), (doubted, False), (replace(result, family="empirical"), False)):
        for shown in (repr(each), each._repr_html_(), key_of(each.plot())[0]):
            assert ("Exact" in shown, "Approximate" in shown) == (exact, not exact)


def test_many_hits(result):
    random = np.random.default_rng(5)
    hits = screend.screen(random.normal(size=(50, 3000)), random.normal(size=50), threshold=0.5, sigma=1)
    axes = hits.plot()
    for shown in (repr(hits), hits._repr_html_(), axes.get_title()):
        assert f"the other {len(hits.to_pandas()) - 50:,}" in shown
    assert len(axes.get_yticks()) == repr(hits).count("|  ") / 2 - 2 == 50
    assert "only on its own column" in repr(hits)
    assert "on the whole selection" in repr(result)


@pytest.mark.parametrize("progress", [True, None])
def test_progress_bar(problem, capsys, progress):
    screend.screen(*problem, progress=progress)
    assert ("Pass 1" in capsys.readouterr().err) == bool(progress)
