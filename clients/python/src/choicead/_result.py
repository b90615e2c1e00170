"""What a fit is put to."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas

from . import _files, _frames, _plots, _tool
from ._answers import frame_of, nested_frame, with_attrs
from ._estimates import Estimates
from ._files import Model
from ._frames import Data
from ._market import Market

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Estimates):
    """Estimates and all that follows from them. Further keyword arguments of a method are its command's flags."""

    @staticmethod
    def _fitted(model: Model, data: Data, start: "Result | None", options: Mapping[str, Any]) -> "Result":
        if isinstance(model, Mapping) and _frames.is_frame(model.get("data", {}).get("file")):
            data = model["data"]["file"] if data is None else data
            model = _files.changed(model, {"data": {"file": None}})
        with _files.scratch() as folder:
            path = folder / "result.json"
            arguments = [_files.model_file(model, folder), *_frames.data_flags(data, folder)]
            options = _tool.without("out", options)
            _tool.run_json("fit", arguments, _tool.with_checkpoint(folder, {**options, "start": start, "out": path}))
            result = Result(path.read_text(encoding="utf-8"), data, model)
        result._options = options
        return result

    def update(self, **changes: Any) -> "Result":
        """Fits again with other data, flags, or tables of the model, as in random={"time": "normal"}."""
        model = self._model or json.loads(self._show(model=True, json=True))["model"]
        data = self._data if isinstance(changes.get("data"), Mapping) else changes.pop("data", self._data)
        tables = {name: change for name, change in changes.items() if name in model or isinstance(change, Mapping)}
        options = {**self._options, **{name: change for name, change in changes.items() if name not in tables}}
        return Result._fitted(_files.changed(model, tables), data, options.pop("start", None), options)

    def predict(self, data: Data = None, given: Data = None, **options: Any) -> pandas.DataFrame:
        """Probabilities in the data's row order. A scenario is set={"price": "price * 1.1"}, add= or remove=."""
        if options.setdefault("intervals", "none") != "none":
            _tool.warn('intervals: a single probability has none. Those of the shares are in attrs["shares"].')
        table, answer = self._table("predict", {"data": data, "given": given, **options})
        return with_attrs(table, shares=answer["shareIntervals"])

    def shares(self, data: Data = None, given: Data = None, **options: Any) -> pandas.DataFrame:
        """Each alternative's predicted share, with its error. Under a scenario, its change too."""
        answer = self._answer("predict", {"data": data, "given": given, **options})
        shares = frame_of(answer["shareIntervals"], "name")
        if answer.get("shareChanges"):
            shares = shares.join(frame_of(answer["shareChanges"], "name").add_prefix("change_"))
        return with_attrs(shares, **answer)

    def scenarios(self, changes: Mapping[str, str | Sequence[str]], **options: Any) -> pandas.DataFrame:
        """The shares under named scenarios, as in {"dearer": "price = price * 1.1"}, and their changes."""
        named = [f"{name}: {steps if isinstance(steps, str) else '; '.join(steps)}" for name, steps in changes.items()]
        answer = self._answer("scenarios", {"scenario": named, **options})
        return with_attrs(nested_frame(answer["scenarios"], "shares", "scenario"), **answer)

    def wtp(
        self,
        price: str,
        *,
        by: str | None = None,
        against: "Result | None" = None,
        each_person: bool = False,
        **options: Any,
    ) -> pandas.DataFrame:
        """Willingness to pay in units of this price, with quantiles where it varies between people.

        With by= it is given for each group, and `attrs` has the "differences" and "tests". With against= it gives the
        differences from a fit to another sample.
        """
        options = {"price": price, "by": by, "against": against, "against_data": against and against._data, **options}
        if each_person:
            return self._table("wtp", options)[0]

        answer = self._answer("wtp", options)
        if by is not None:
            return with_attrs(nested_frame(answer["groups"], "wtp", "group"), **answer)
        return frame_of(answer["wtp" if against is None else "differences"], "name")

    def derive(self, expressions: Mapping[str, str] | str, **options: Any) -> pandas.DataFrame:
        """Functions of the parameters with their intervals, as in {"vot": "60 * time / cost"}."""
        return frame_of(self._answer("derive", {"expression": expressions, **options})["derived"], "name")

    def importance(self, attributes: Mapping[str, Sequence[str]] | None = None, **options: Any) -> pandas.DataFrame:
        """Each attribute's part of the range of utility. With classes, `attrs["classes"]` has it for each."""
        answer = self._answer("importance", {"attribute": attributes, **options})
        return with_attrs(frame_of(answer["importance"], "name"), classes=answer["classes"])

    def class_profile(self, traits: str | Sequence[str] | None = None, **options: Any) -> pandas.DataFrame:
        """Each class's share, and its mean of columns that the model need not use. `attrs` has the "entropy"."""
        answer = self._answer("classes", {"traits": traits, **options})
        classes = [
            {**each, "rows": [each["share"] | {"name": "share"}, *each["profile"]]} for each in answer["classes"]
        ]
        return with_attrs(nested_frame(classes, "rows", "class"), entropy=answer["entropy"])

    def people(self, data: Data = None, **options: Any) -> pandas.DataFrame:
        """Each person's root likelihood and hit rate, with flags for those who may not have read the tasks."""
        table, answer = self._table("people", {"data": data, **options})
        return with_attrs(table, **{key: value for key, value in answer.items() if key != "people"})

    def residuals(self, data: Data = None, **options: Any) -> pandas.DataFrame:
        """Each alternative's choice, probability and residual, with its row in the data counted from 1."""
        return self._table("people", {"data": data, **options}, "residuals")[0]

    def elasticities(self, variables: str | Sequence[str] | None = None, **options: Any) -> pandas.DataFrame:
        """Own and cross elasticities and marginal effects."""
        return frame_of(self._answer("elasticities", {"variables": variables, **options})["elasticities"])

    def conditionals(self, data: Data = None, **options: Any) -> pandas.DataFrame:
        """Each person's tastes, latent scores and class, given their choices."""
        return self._table("conditionals", {"data": data, **options})[0]

    def draw_tastes(self, count: int | None = None, **options: Any) -> pandas.DataFrame:
        """Draws from the fitted distribution of tastes or, with each_person=True, from each person's."""
        return self._table("draw", {"count": count, **options})[0]

    def posterior_draws(self) -> pandas.DataFrame:
        """A Bayesian fit's kept draws, after the columns .chain and .iteration."""
        return self._table("draw", {"posterior": True})[0]

    def to_arviz(self) -> Any:
        """The same draws as ArviZ's own object."""
        import arviz

        draws = self.posterior_draws()
        chains = draws[".chain"].nunique()
        posterior = {name: draws[name].to_numpy().reshape(chains, -1) for name in draws.columns[2:]}
        is_old = arviz.__version__.startswith("0.")
        return arviz.from_dict(posterior if is_old else {"posterior": posterior})

    def simulate(self, data: Data = None, **options: Any) -> pandas.DataFrame:
        """The data with choices drawn from the fit."""
        return self._table("simulate", {"data": data, **options})[0]

    def check_shape(self, **options: Any) -> pandas.DataFrame:
        """Where the people's pooled posteriors leave the fitted distribution, against a simulated band."""
        return frame_of(self._answer("shapes", options)["gaps"])

    def test(self, **options: Any) -> pandas.DataFrame:
        """The specification tests that apply, or those of only=... or restrict=..."""
        return frame_of(self._answer("test", options)["tests"], "name")

    def market(self, products: Data, price: str, **options: Any) -> Market:
        """Shares, profits and diversion of products that compete; with equilibrium=, their prices too."""
        return Market(self._answer("market", {"products": products, "price": price, **options}))

    def report(self, path: str | os.PathLike[str], **options: Any) -> Path:
        """Writes one self-contained HTML page on the fit."""
        return Path(self._answer("report", {"out": os.path.abspath(path), **options})["file"])

    def plot_data(self, kind: str = "estimates", **options: Any) -> pandas.DataFrame:
        """The frame from which `plot` draws."""
        return _plots.data_of(self, kind, options)

    def plot(self, kind: str = "estimates", **options: Any) -> "Figure":
        """Draws the "estimates", "tastes", "money" (with price=), "pairs", "importance", "classes" or "shares"."""
        return _plots.draw(kind, self.plot_data(kind, **options))
