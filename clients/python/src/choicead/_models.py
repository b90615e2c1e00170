"""What is done with a model and data. Further keyword arguments are the flags of the tool's command."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas

from . import _files, _frames, _tool
from ._answers import frame_of, with_attrs
from ._files import Model
from ._frames import Data
from ._result import Result


def fit(model: Model, data: Data = None, start: Result | None = None, **options: Any) -> Result:
    """Estimates a model: a model file's path, or a dict with the same tables and keys.

    A fit that reaches no maximum is returned with a warning, and its `converged` is False.
    """
    return Result._fitted(model, data, start, options)


def load(path: str | os.PathLike[str], data: Data = None) -> Result:
    """Opens a saved result. Give the data again if they were a data frame."""
    _tool.run("show", [os.path.abspath(path)], {})
    return Result(Path(path).read_text(encoding="utf-8"), data)


def init(data: Data, **options: Any) -> dict[str, Any]:
    """A first model for some data. It prints what it found, and what it is unsure of."""
    with _files.scratch() as folder:
        answer = _tool.run_json("init", [_frames.path_of(data, folder, "data")], options)
        print("\n".join(answer["findings"]))
        path = _files.write(folder / "model.toml", answer["model"])
        model: dict[str, Any] = _tool.run_json("show", [path], {"model": True})["model"]

    if _frames.is_frame(data):
        del model["data"]["file"]
    if _frames.is_frame(options.get("design")):
        model["data"]["design"] = options["design"]
    return model


def shapes(model: Model, data: Data, coefficient: str | Sequence[str], **options: Any) -> pandas.DataFrame:
    """Ranks many distributions for one coefficient, or joint forms for several."""
    return frame_of(_long("shapes", model, data, {"coefficient": coefficient, **options})["shapes"], "name")


def search(model: Model, data: Data = None, **options: Any) -> pandas.DataFrame:
    """Fits the options of the model's search table, the best by BIC first."""
    return frame_of(_long("search", model, data, options)["specifications"])


def search_classes(model: Model, data: Data = None, **options: Any) -> tuple[pandas.DataFrame, Result]:
    """Fits each number of latent classes up to most=5. Gives their criteria and entropy, and the best fit by BIC."""
    with inputs(model, data) as (folder, arguments):
        options = _tool.with_checkpoint(folder, {"out": folder / "best.json"} | _tool.without("out", options))
        answer = _tool.run_json("classes", arguments, options)
        best = Result((folder / "best.json").read_text(encoding="utf-8"), data, model)
    return with_attrs(frame_of(answer["fits"], "classes"), **answer), best


def pooling(model: Model, data: Data = None, *, by: str, **options: Any) -> pandas.DataFrame:
    """Swait and Louviere's test of whether the samples that a column names can be pooled."""
    return frame_of(_long("pooling", model, data, {"by": by, **options})["tests"], "name")


def trial(model: Model, data: Data = None, **options: Any) -> pandas.DataFrame:
    """Simulates and fits many samples, for bias, coverage and power. Each sample is in `attrs["samples"]`."""
    answer = _long("trial", model, data, options)
    return with_attrs(frame_of(answer["parameters"], "name"), samples=answer["samples"])


def study(path: str | os.PathLike[str], **options: Any) -> pandas.DataFrame:
    """Runs a study file. The size and power of its tests are in `attrs["tests"]`."""
    with _files.scratch() as folder:
        answer = _tool.run_json("study", [os.path.abspath(path)], _tool.with_checkpoint(folder, options))
    return with_attrs(frame_of(answer["estimators"]), tests=answer["tests"])


def simulate(
    model: Model, data: Data = None, at: Mapping[str, float] | None = None, **options: Any
) -> pandas.DataFrame:
    """The data with choices drawn at these parameter values; or, with design= and people=, a made-up survey."""
    return _written("simulate", model, data, {"at": at, **options})[0]


def design(model: Model, **options: Any) -> pandas.DataFrame:
    """Finds a design, or judges that of evaluate=. `attrs` has its "dError", and each parameter's standard error."""
    table, answer = _written("design", model, None, options)
    return with_attrs(table, **answer)


@contextmanager
def inputs(model: Model, data: Data) -> Iterator[tuple[Path, list[str]]]:
    with _files.scratch() as folder:
        yield folder, [_files.model_file(model, folder), *_frames.data_flags(data, folder)]


def _long(command: str, model: Model, data: Data, options: Mapping[str, Any]) -> dict[str, Any]:
    with inputs(model, data) as (folder, arguments):
        return _tool.run_json(command, arguments, _tool.with_checkpoint(folder, options))


def _written(
    command: str, model: Model, data: Data, options: Mapping[str, Any]
) -> tuple[pandas.DataFrame, dict[str, Any]]:
    with inputs(model, data) as (folder, arguments):
        path = folder / "out.table.json"
        answer = _tool.run_json(command, arguments, {"out": path} | _tool.without("out", options))
        return _frames.read_table(path), answer
