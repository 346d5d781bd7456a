"""What a call returns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from screend._options import word
from screend._plot import plot_intervals
from screend._records import Coefficient, ColumnLabel, Findings, Variant
from screend._report import as_html, as_text
from screend._spelling import respelled
from screend._warnings import GENERAL, Note
from screend.v1 import screend_pb2 as pb

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Result(Findings):
    """The selected columns with their intervals, and everything that those depend on."""

    def to_pandas(self, *, contrasts: bool = False) -> pd.DataFrame:
        """One row for each coefficient, or for each contrast. None becomes NaN, and duplicates a list of names."""
        import pandas as pd

        rows = self.contrasts if contrasts else self.coefficients
        types = {"int": "int64", "float": "float64", "float | None": "float64"}
        columns = {
            each.name: pd.Series([getattr(c, each.name) for c in rows], dtype=types.get(str(each.type)))
            for each in fields(Coefficient)
            if each.name != "variant" or any(c.variant for c in rows)
        }
        columns["duplicates"] = pd.Series([[d.name for d in c.duplicates] for c in rows], dtype=object)
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws each column's interval beside its naive one, on new Matplotlib axes unless given some."""
        return plot_intervals(self, ax)

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def result_of(message: pb.Result, notes: Iterable[Note] = ()) -> Result:
    """A server of release 0.1.0 leaves out the codes, the condition and the family."""
    theirs = zip_longest(message.warning_codes, map(respelled, message.warnings), fillvalue=GENERAL)
    warnings = [*sorted(notes), *theirs]
    return _convert(  # type: ignore[no-any-return]
        Result,
        message,
        method=word(pb.Method, message.method),
        sigma_source=word(pb.SigmaSource, message.sigma_source),
        target=word(pb.Target, message.target or pb.TARGET_PARTIAL),
        condition=word(pb.Condition, message.condition or pb.CONDITION_SET),
        family=word(pb.Family, message.family or pb.FAMILY_GAUSSIAN),
        warnings=tuple(text for _, text in warnings),
        warning_codes=tuple(code for code, _ in warnings),
        coefficients=tuple(map(_coefficient_of, message.coefficients)),
        contrasts=tuple(map(_coefficient_of, message.contrasts)),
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
