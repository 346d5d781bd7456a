"""Exact p-values and intervals after selecting columns of a matrix of any size. Start with `screen`."""

from screend._errors import InputError, ScreendError
from screend._job import Job, JobStatus
from screend._records import Coefficient, ColumnLabel, Variant
from screend._result import Result
from screend._screen import screen
from screend._warnings import ScreendWarning

__all__ = [
    "Coefficient",
    "ColumnLabel",
    "InputError",
    "Job",
    "JobStatus",
    "Result",
    "ScreendError",
    "ScreendWarning",
    "Variant",
    "screen",
]
__version__ = "0.2.0"
