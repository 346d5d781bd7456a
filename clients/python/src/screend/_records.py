"""The data in a result. Attributes are named as in the command line's JSON, and new ones need defaults."""

from __future__ import annotations

from dataclasses import dataclass

from screend._warnings import GENERAL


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
    """One selected column, or one contrast.

    Slopes and bounds are in response units, log odds or log hazard per column unit. Bounds may be infinite.
    """

    index: int  # among the features, or among the contrasts asked for, from 0
    name: str
    score: float  # the signed x'y, after adjustment
    estimate: float  # the slope, by least squares or maximum likelihood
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
    v_mirror: float | None = None  # with condition="column", where estimates of the other sign start to keep it


@dataclass(frozen=True, repr=False)
class Findings:
    """The attributes of a `Result`."""

    n: int  # samples used
    p: int  # features
    method: str
    level: float
    sigma: float
    sigma_source: str  # "given", "full-fit", "refitted-cv", or "family" where the family has no sigma
    passes: int
    exact: bool  # False when one pass gave only an envelope around the limits; it says nothing of the family's law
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
    warning_codes: tuple[str, ...] = ()  # one for each warning
    condition: str = "set"  # or "column"
    threshold: float | None = None
    contrasts: tuple[Coefficient, ...] = ()
    family: str = "gaussian"
    events: int | None = None  # cases with "binomial", events with "cox"
    weighted: bool = False

    def __post_init__(self) -> None:
        if len(self.warning_codes) != len(self.warnings):
            object.__setattr__(self, "warning_codes", (GENERAL,) * len(self.warnings))
