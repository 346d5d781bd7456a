import pickle

import pytest
from scipy import sparse
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.utils.estimator_checks import estimator_checks_generator

import screend
from screend.sklearn import ScreeningSelector


def pipeline(**parameters):
    return Pipeline([("select", ScreeningSelector(**parameters)), ("fit", LinearRegression())])


def test_a_pipeline_fits_the_selected_model(diabetes):
    y = diabetes.pop("progression")
    model = pickle.loads(pickle.dumps(pipeline(k=2, covariates=["sex"]).fit(diabetes, y)))
    assert model[0].get_feature_names_out().tolist() == ["sex", "bmi", "ltg"]
    assert model[1].coef_[1:] == pytest.approx([c.estimate for c in model[0].result_.coefficients])


def test_grid_search_on_sparse_data(problem):
    X, y = problem
    search = GridSearchCV(pipeline(sigma=1), {"select__k": [1, 2]}, cv=2).fit(sparse.csr_array(X), y)
    assert search.best_estimator_[0].get_support(indices=True).tolist() == [5, 211]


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
