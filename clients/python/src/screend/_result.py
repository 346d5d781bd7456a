"""What a call returns. Attributes are named as in the command line's JSON."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from screend import _report
from screend._flags import respelled
from screend._options import word
from screend.v1 import screend_pb2 as pb

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class ColumnLabel:
    """A column, by its index from 0 among the features, and its name."""

    index: int
    name: str


@dataclass(frozen=True)
class Variant:
    """Where a genotype column lies, and the allele whose copies are its values."""

    chromosome: str
    position: int
    counted_allele: str
    other_allele: str


@dataclass(frozen=True)
class Coefficient:
    """One selected column. Slopes and bounds are in response units per column unit; bounds may be infinite."""

    index: int  # among the features, from 0
    name: str
    score: float  # the signed x'y, after adjustment
    estimate: float  # the least-squares slope
    std_error: float
    p_value: float  # two-sided, given the selection
    ci_lower: float
    ci_upper: float
    v_lower: float  # the range of estimates that keep the selection
    v_upper: float
    naive_p_value: float  # the z test and interval, which ignore selection
    naive_lower: float
    naive_upper: float
    adjusted_estimate: float | None  # median-unbiased given the selection; None at a tie
    randomized_estimate: float | None  # the slope on the noised response; None without randomize
    duplicates: tuple[ColumnLabel, ...]  # the first 20 columns that equal this one
    duplicate_count: int
    variant: Variant | None


@dataclass(frozen=True, repr=False)
class Result:
    """The selected columns with their intervals, and everything that those depend on."""

    n: int  # samples used
    p: int  # features
    method: str
    level: float
    sigma: float
    sigma_source: str  # "given", "full-fit" or "refitted-cv"
    passes: int
    exact: bool  # False when one pass gave only an envelope around the exact intervals
    warnings: tuple[str, ...]
    coefficients: tuple[Coefficient, ...]
    k: int | None
    lambda_: float | None
    null_value: float
    target: str
    contenders: int
    randomize: float | None
    seed: int | None
    dropped_samples: int
    imputed_cells: int
    constant_columns: int

    def to_pandas(self) -> pd.DataFrame:
        """One row for each coefficient. None becomes NaN, and duplicates become a list of names."""
        import pandas as pd

        types = {"int": "int64", "float": "float64", "float | None": "float64"}
        columns = {
            each.name: pd.Series([getattr(c, each.name) for c in self.coefficients], dtype=types.get(str(each.type)))
            for each in fields(Coefficient)
            if each.name != "variant" or any(c.variant for c in self.coefficients)
        }
        columns["duplicates"] = pd.Series([[d.name for d in c.duplicates] for c in self.coefficients], dtype=object)
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws each column's interval beside its naive one, on new Matplotlib axes unless given some."""
        from screend._plot import plot_intervals

        return plot_intervals(self, ax)

    def __repr__(self) -> str:
        return _report.as_text(self)

    def _repr_html_(self) -> str:
        return _report.as_html(self)


def result_of(message: pb.Result, notes: Iterable[str] = ()) -> Result:
    return _convert(  # type: ignore[no-any-return]
        Result,
        message,
        method=word(pb.Method, message.method),
        sigma_source=word(pb.SigmaSource, message.sigma_source),
        target=word(pb.Target, message.target or pb.TARGET_PARTIAL),
        warnings=(*notes, *map(respelled, message.warnings)),
        coefficients=tuple(map(_coefficient_of, message.coefficients)),
    )


def _coefficient_of(message: pb.Coefficient) -> Any:
    duplicates = tuple(_convert(ColumnLabel, label) for label in message.duplicates)
    variant = _convert(Variant, message.variant) if message.HasField("variant") else None
    return _convert(Coefficient, message, duplicates=duplicates, variant=variant)


def _convert(record: type[Any], message: Any, **converted: Any) -> Any:
    """Fills the rest of a dataclass from the message's fields of the same names."""
    for each in fields(record):
        name = each.name.rstrip("_")
        absent = message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name)
        converted.setdefault(each.name, None if absent else getattr(message, name))
    return record(**converted)
