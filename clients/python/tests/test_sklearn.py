import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

import screend
from screend.sklearn import ScreeningSelector
from support import assert_same, study_of


def pipeline(**parameters):
    return Pipeline([("select", ScreeningSelector(**parameters)), ("fit", LinearRegression())])


def test_a_pipeline_fits_the_selected_model(diabetes):
    y = diabetes.pop("progression")
    model = pickle.loads(pickle.dumps(pipeline(k=2, covariates=["sex"]).fit(diabetes, y)))
    assert model[0].get_feature_names_out().tolist() == ["sex", "bmi", "ltg"]
    assert model[1].coef_[1:] == pytest.approx([c.estimate for c in model[0].result_.coefficients])


def test_the_response_is_not_kept(diabetes):
    table = diabetes[["progression", *diabetes.columns[:-1]]]
    assert ScreeningSelector(k=2).fit(table, table["progression"]).get_feature_names_out().tolist() == ["bmi", "ltg"]


def test_grid_search_on_sparse_data(problem):
    X, y = problem
    search = GridSearchCV(pipeline(sigma=1), {"select__k": [1, 2]}, cv=2).fit(sparse.csr_array(X), y)
    assert search.best_estimator_[0].get_support(indices=True).tolist() == [5, 211]


@pytest.mark.parametrize("labels", [(False, True), ("healthy", "ill"), ("0", "1"), (3, 7)])
def test_class_labels(labels):
    X = study_of({"family": "binomial"})
    case = X.pop("y")
    y = np.array(labels)[case]
    model = make_pipeline(ScreeningSelector(k=2, family="binomial"), LogisticRegression()).fit(X, y)
    assert_same(model[0].result_, screend.screen(X, case, k=2, family="binomial"))
    assert model.score(X, y) > 0.75


def test_survival():
    table = study_of({"family": "cox", "event": "died"})
    table = table[["died", *table.columns[:-1]]]
    want = screend.screen(table, "y", k=2, family="cox", event="died")
    time, X = table.pop("y"), table.drop(columns="died")
    selector = ScreeningSelector(k=2, family="cox")
    for fit in (
        lambda: selector.fit(X, np.rec.fromarrays([table["died"] == 1, time], names="status,days")),
        lambda: selector.fit(X, np.rec.fromarrays([time, table["died"] == 1], names="days,status")),
        lambda: selector.fit(X, time, event=table["died"]),
        lambda: selector.set_params(event="died").fit(table, time),
    ):
        assert_same(fit().result_, want)
        assert selector.get_feature_names_out().tolist() == ["x5", "x21"]


@pytest.mark.filterwarnings("error:.*by position")
def test_sample_weight_is_paired_by_position():
    X = study_of({"weights": "w"}).sample(frac=1, random_state=1)
    y, w = X.pop("y"), X.pop("w")
    want = screend.screen(X, y, k=2, weights=w)
    assert_same(pipeline(k=2).fit(X, y.to_numpy(), select__sample_weight=w.to_numpy())[0].result_, want)
    scaled = make_pipeline(StandardScaler(), ScreeningSelector(k=2)).fit(X, y, screeningselector__sample_weight=w)
    assert scaled[1].get_support(indices=True).tolist() == [5, 21]
    with pytest.raises(screend.InputError, match=r"sample_weight\.loc"):
        ScreeningSelector().fit(X, y, w.sort_index())


def test_refusals(diabetes):
    y = diabetes.pop("progression")
    with pytest.raises(NotFittedError):
        ScreeningSelector().get_support()
    with pytest.raises(screend.InputError, match="by position"):
        pipeline().fit(diabetes, y[::-1])


def test_conventions():
    checks = estimator_checks_generator(ScreeningSelector(k=1, sigma=1))
    for estimator, check in checks:
        if "array_api" not in check.func.__name__:  # needs SciPy to be started in another mode
            check(estimator)
