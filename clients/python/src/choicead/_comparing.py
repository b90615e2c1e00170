"""Several results together."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, overload

import pandas

from . import _files, _frames, _tool
from ._answers import Summary, frame_of, with_attrs
from ._result import Result


def table(
    results: Mapping[str, Result],
    labels: Mapping[str, str] | None = None,
    digits: int = 3,
    stars: bool = True,
    format: str = "text",
) -> Summary:
    """Estimates side by side for a paper, as "text", "markdown", "latex", "html" or "csv"."""
    options = {"label": labels, "digits": digits, "no_stars": not stars, "format": format}
    with _saved(results) as (arguments, known):
        return Summary(_tool.run("table", arguments, options, known))


@overload
def compare(results: Mapping[str, Result], *, format: None = None, **options: Any) -> pandas.DataFrame: ...
@overload
def compare(results: Mapping[str, Result], *, format: str, **options: Any) -> Summary: ...
def compare(results: Mapping[str, Result], *, format: str | None = None, **options: Any) -> pandas.DataFrame | Summary:
    """Fits to the same data side by side, by name. The tests between them are in `attrs["tests"]`.

    With a format it gives the tool's own tables, with the estimates and the tests.
    """
    data = options.pop("data", next(iter(results.values()))._data)
    with _saved(results) as (arguments, known), _files.scratch() as folder:
        arguments += _frames.data_flags(data, folder)
        options = _tool.with_checkpoint(folder, options)
        if format is not None:
            return Summary(_tool.run("compare", arguments, {**options, "format": format}, known))
        answer = _tool.run_json("compare", arguments, options, known)
    return with_attrs(frame_of(answer["models"], "name").set_axis(list(results)), tests=answer["tests"])


@contextmanager
def _saved(results: Mapping[str, Result]) -> Iterator[tuple[list[str], list[str]]]:
    """The arguments that name the results, and the warnings that those have already given."""
    with _files.scratch() as folder:
        paths = [result._file_in(folder, f"model {number}") for number, result in enumerate(results.values(), 1)]
        known = [warning for result in results.values() for warning in result._known]
        yield [*paths, *_tool.flags({"name": list(results)}, folder)], known
