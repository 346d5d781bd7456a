"""A scikit-learn feature selector that also reports valid intervals for what it selected."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from screend._errors import InputError
from screend._features import as_table, name_list
from screend._matrix import is_a
from screend._options import Method, Target
from screend._screen import screen

__all__ = ["ScreeningSelector"]


class ScreeningSelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Keeps the columns that `screend.screen` selects; the parameters are its keywords.

    `covariates` names columns of X, which are always kept. `connection` is a dict of the keywords
    that reach a server. After `fit`, `result_` is the `screend.Result` and `support_` marks the columns kept.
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
        target: Target = "partial",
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
        self.connection = connection

    def fit(self, X: Any, y: Any) -> Self:
        if is_a(X, "pandas", "DataFrame") and is_a(y, "pandas", "Series", "DataFrame") and not X.index.equals(y.index):
            raise InputError("the indexes of X and y differ, but a pipeline pairs rows by position; use y.loc[X.index]")
        table = as_table(X)
        X, y = validate_data(self, X, y, skip_check_array=True)
        if table is None:
            X = validate_data(self, X, accept_sparse=True, ensure_all_finite=False, ensure_min_samples=2)

        keywords = self.get_params(deep=False)
        connection = keywords.pop("connection") or {}
        keywords["covariates"] = covariates = name_list(self.covariates)
        self.result_ = screen(X, y, progress=False, **keywords, **connection)

        names = table.names if table and table.names else [f"x{position}" for position in range(self.n_features_in_)]
        self.support_ = np.isin(names, covariates)
        self.support_[np.flatnonzero(~self.support_)[[c.index for c in self.result_.coefficients]]] = True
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
