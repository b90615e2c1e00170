"""A fit's own numbers. It holds the tool's saved result and the data, so it can be pickled and needs no files."""

import copy
import html
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas

from . import _files, _frames, _tool
from ._answers import Summary, frame_of
from ._files import Model
from ._frames import Data


class Estimates:
    """What a result knows without its data, and the way to the tool for all else."""

    # A result that an earlier release pickled has neither.
    _model: Mapping[str, Any] | None = None
    _options: Mapping[str, Any] = {}

    def __init__(self, saved: str, data: Data, model: Model | None = None) -> None:
        self._saved = saved
        self._data = _frames.kept(data)
        self._model = copy.deepcopy(model) if isinstance(model, Mapping) else None
        self.json: dict[str, Any] = json.loads(saved)
        self.table = frame_of(self.json["parameters"], "name")
        self.converged: bool = self.json["converged"]
        self.log_likelihood = self._number("logLikelihood")
        self.aic = self._number("aic")
        self.bic = self._number("bic")
        self.nobs = self._number("situations")
        self.warnings: list[str] = self.json["warnings"]

    @property
    def params(self) -> "pandas.Series[float]":
        """The estimates."""
        return self.table["estimate"]

    @property
    def bse(self) -> "pandas.Series[float]":
        """Their standard errors: robust, unless the model asks for another kind."""
        return self.table["standard_error"]

    @property
    def tvalues(self) -> "pandas.Series[float]":
        """Each estimate over its error."""
        return self.table["z"]

    @property
    def pvalues(self) -> "pandas.Series[float]":
        """Two-sided, against zero."""
        return self.table["p_value"]

    def cov_params(self, kind: str | None = None) -> pandas.DataFrame:
        """The covariance behind `bse`, or the "robust", "hessian" or "opg" one. A parameter without error has NaN."""
        kinds = self.json["covariances"]
        if kind is not None and kind not in kinds:
            raise KeyError(f"This fit has no '{kind}' covariance. It has: {', '.join(kinds)}.")
        names = self.table.index
        matrix = pandas.DataFrame(kinds.get(kind or self.json["covariance"]), index=names, columns=names, dtype=float)
        known = names[self.bse.notna()]
        return matrix.loc[known, known].reindex(index=names, columns=names)

    def conf_int(self, alpha: float = 0.05) -> pandas.DataFrame:
        """Intervals that cover with probability 1 - alpha."""
        answer = json.loads(self._show(level=1 - alpha, json=True))
        return frame_of(answer["parameters"], "name")[["lower", "upper"]]

    def summary(self, format: str = "text") -> Summary:
        """The tables that the tool prints, as "text", "markdown", "latex", "html" or "csv"."""
        return Summary(self._show(format=format))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the result for `load` or for the tool. A data frame is not in it."""
        _files.write(Path(path), self._saved)

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._shown()}"

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings)
        return f"<p>{html.escape(self._headline())}</p>{self._shown().to_html(na_rep='')}{notes}"

    def _headline(self) -> str:
        ending = "Converged" if self.converged else "NOT CONVERGED"
        return f"{ending}, log-likelihood {self.log_likelihood:.4f}, {self.nobs:,.0f} situations"

    def _shown(self) -> pandas.DataFrame:
        return self.table[["estimate", "standard_error", "z", "p_value", "lower", "upper"]].rename_axis(None)

    def _number(self, key: str) -> float:
        return math.nan if self.json[key] is None else float(self.json[key])

    @property
    def _known(self) -> list[str]:
        """A fit gave its warnings when it was made. One that reached no maximum goes on saying so."""
        return self.warnings if self.converged else []

    def _file_in(self, folder: Path, name: str = "result") -> str:
        """The saved result in a folder, beside those tables of its model that were data frames."""
        if self._model is not None:
            _files.model_file(self._model, folder)
        return _files.write(folder / f"{name}.json", self._saved)

    def _show(self, **options: Any) -> str:
        with _files.scratch() as folder:
            return _tool.run("show", [self._file_in(folder)], options, self._known)

    def _answer(self, command: str, options: Mapping[str, Any]) -> dict[str, Any]:
        """A command's JSON, on the fit's own data unless the options have others."""
        others = dict(options)
        data = others.pop("data", None)
        with _files.scratch() as folder:
            arguments = [self._file_in(folder), *_frames.data_flags(self._data if data is None else data, folder)]
            return _tool.run_json(command, arguments, others, self._known)

    def _table(
        self, command: str, options: Mapping[str, Any], flag: str = "out"
    ) -> tuple[pandas.DataFrame, dict[str, Any]]:
        """The table that a command writes to a file, and its JSON."""
        with _files.scratch() as folder:
            path = folder / "out.table.json"
            answer = self._answer(command, {**_tool.without(flag, options), flag: path})
            return _frames.read_table(path), answer
