"""Exact p-values and intervals after selecting columns of a matrix of any size. Start with `screen`."""

from screend._errors import InputError, ScreendError
from screend._job import Job, JobStatus
from screend._result import Coefficient, ColumnLabel, Result, Variant
from screend._screen import screen

__all__ = [
    "Coefficient",
    "ColumnLabel",
    "InputError",
    "Job",
    "JobStatus",
    "Result",
    "ScreendError",
    "Variant",
    "screen",
]
__version__ = "0.2.0"
