"""Discrete choice models from a pandas or polars data frame. The choicead tool does all the computing."""

from ._answers import Summary
from ._comparing import compare, table
from ._errors import (
    ChoiceError,
    ChoiceWarning,
    IdentificationError,
    InputError,
    LimitError,
    ModelError,
    PlatformError,
    ToolNotFoundError,
    UserFunctionError,
)
from ._market import Market
from ._models import design, fit, init, load, pooling, search, search_classes, shapes, simulate, study, trial
from ._result import Result
from ._scores import check_scores

__all__ = [
    "ChoiceError",
    "ChoiceWarning",
    "IdentificationError",
    "InputError",
    "LimitError",
    "Market",
    "ModelError",
    "PlatformError",
    "Result",
    "Summary",
    "ToolNotFoundError",
    "UserFunctionError",
    "check_scores",
    "compare",
    "design",
    "fit",
    "init",
    "load",
    "pooling",
    "search",
    "search_classes",
    "shapes",
    "simulate",
    "study",
    "table",
    "trial",
]
