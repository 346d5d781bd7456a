"""A scikit-learn feature selector that also reports valid intervals for what it selected."""

from collections.abc import Sequence
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from screend._access import AccessKeywords
from screend._errors import InputError, option_error
from screend._features import name_list, names_of
from screend._forms import as_table
from screend._inputs import Input
from screend._matrix import is_a, is_number
from screend._options import Condition, Contrasts, Family, Method, Target
from screend._screen import solve
from screend._variables import Model

__all__ = ["ScreeningSelector"]


class ScreeningSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keeps the columns that `screend.screen` selects; the parameters are its keywords.

    `covariates` names columns of X, which are always kept, and `event` one that never is. `connection` is a dict of
    the keywords that reach a server. After `fit`, `result_` is the `screend.Result` and `support_` marks those kept.
    """

    def __init__(
        self,
        k: int | None = None,
        *,
        method: Method = "screen",
        sigma: float | None = None,
        level: float = 0.95,
        lambda_: float | None = None,
        null: float = 0.0,
        covariates: Sequence[str] | None = None,
        intercept: bool = True,
        standardize: bool = True,
        one_pass: bool = False,
        contenders: int | None = None,
        randomize: float | None = None,
        seed: int | None = None,
        target: Target | None = None,
        condition: Condition | None = None,
        threshold: float | None = None,
        contrast: Contrasts | None = None,
        family: Family = "gaussian",
        event: str | None = None,
        connection: dict[str, Any] | None = None,
    ) -> None:
        self.k = k
        self.method = method
        self.sigma = sigma
        self.level = level
        self.lambda_ = lambda_
        self.null = null
        self.covariates = covariates
        self.intercept = intercept
        self.standardize = standardize
        self.one_pass = one_pass
        self.contenders = contenders
        self.randomize = randomize
        self.seed = seed
        self.target = target
        self.condition = condition
        self.threshold = threshold
        self.contrast = contrast
        self.family = family
        self.event = event
        self.connection = connection

    def fit(self, X: Any, y: Any, sample_weight: Any = None, *, event: Any = None) -> Self:
        """y may hold the labels of two classes, or be a structured survival array. `event` gives the event's values."""
        if event is not None and self.event is not None:
            raise option_error("event is given both to the selector and to fit; keep one")
        X, y = validate_data(self, X, y, skip_check_array=True)
        if as_table(X) is None:
            X = validate_data(self, X, accept_sparse=True, ensure_all_finite=False, ensure_min_samples=2)
        if is_number(sample_weight):
            sample_weight = np.full(X.shape[0], sample_weight, float)
        X, y, sample_weight, event = _by_position(X, y=y, sample_weight=sample_weight, event=event)

        options = self.get_params(deep=False)
        connection, covariates = options.pop("connection") or {}, name_list(options.pop("covariates"))
        event_name = options.pop("event")
        model = Model(y, covariates, sample_weight, event_name if event is None else event)
        given = Input(X, names=None, exclude=None)
        self.result_ = solve(given, model, options, False, cast(AccessKeywords, connection))

        assert given.matrix is not None
        names = names_of(given.matrix)
        features = np.flatnonzero(~np.isin(names, list(given.exclude)))
        self.support_ = np.isin(names, covariates)
        self.support_[features[[c.index for c in self.result_.coefficients]]] = True
        return self

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_is_fitted__(self) -> bool:
        # By default, the trailing underscore of lambda_ would pass for a fit.
        return hasattr(self, "support_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.allow_nan = tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _by_position(X: Any, **variables: Any) -> list[Any]:
    """Drops pandas' indexes, since a pipeline pairs rows by position; ones that contradict that are refused."""
    indexed = {name: each for name, each in variables.items() if is_a(each, "pandas", "Series", "DataFrame")}
    if is_a(X, "pandas", "DataFrame"):
        for name, each in indexed.items():
            if not X.index.equals(each.index):
                cure = f"a pipeline pairs rows by position; use {name}.loc[X.index]"
                raise InputError(f"the indexes of X and {name} differ, but {cure}")
        X = X.copy(deep=False)
        X.index = range(len(X))
    elif as_table(X) is not None:  # its ids may be in a column, where they are checked
        return [X, *variables.values()]
    return [X, *(each.reset_index(drop=True) if name in indexed else each for name, each in variables.items())]
