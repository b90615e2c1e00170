"""A score function of the user's own, against the automatic derivatives."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy
import pandas

from . import _frames, _tool
from ._answers import frame_of
from ._errors import InputError
from ._files import Model
from ._frames import Data
from ._models import inputs
from ._result import Result


def check_scores(
    model: Model,
    data: Data,
    score: Callable[..., Any],
    at: Mapping[str, float] | Result | None = None,
    **options: Any,
) -> pandas.DataFrame:
    """Compares your own score function with the automatic derivatives, and gives a finding for each parameter.

    `score(params, data)` returns a row for each person, in sorted order of their ids, and a column for each parameter.
    A data frame may name its columns, and its people in a column "person". If the function has an argument `draws`,
    that receives the tool's own draws. `attrs["agrees"]` of the answer is the verdict.
    """
    tolerance = options.pop("tolerance", None)
    options["at"] = at.params if isinstance(at, Result) else at
    with inputs(model, data) as (folder, arguments):
        reference = _tool.run_json("check", [*arguments, "--out", str(folder)], options)
        params = frame_of(reference["parameters"], "name")["value"].astype(float)
        wants_draws = "draws" in inspect.signature(score).parameters
        mine = score(params, data, **({"draws": _draws(folder)} if wants_draws else {}))
        scores = _frames.data_flags(_scores_frame(mine, list(params.index)), folder, "scores")
        answer = _tool.run_json("check", [*arguments, *scores], {**options, "at": params, "tolerance": tolerance})

    frame = frame_of(answer["parameters"], "name")
    frame.attrs = {"agrees": answer["agrees"], "verdict": answer["verdict"]}
    return frame


def _draws(folder: Path) -> pandas.DataFrame | None:
    path = folder / "draws.csv"
    return pandas.read_csv(path, float_precision="round_trip", keep_default_na=False) if path.exists() else None


def _scores_frame(scores: Any, names: list[str]) -> pandas.DataFrame:
    if isinstance(scores, pandas.DataFrame):
        return scores
    matrix = numpy.asarray(scores, dtype=float)
    if matrix.ndim != 2 or matrix.shape[1] != len(names):
        raise InputError(
            f"the score function: it returned the shape {matrix.shape}. "
            f"Return a row for each person, and a column for each of: {', '.join(names)}."
        )
    return pandas.DataFrame(matrix, columns=names)
