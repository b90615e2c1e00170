"""The tool's JSON as data frames."""

import html
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas


class Summary(str):
    """The tool's tables as text, which show as they are at a prompt and in a notebook."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self)}</pre>"


def frame_of(records: Iterable[Mapping[str, Any]], index: str | None = None) -> pandas.DataFrame:
    """A list in the tool's JSON as a data frame, with names in Python's manner and NaN for a number that is absent."""
    frame = pandas.DataFrame([_flat(record) for record in records])
    return frame.set_index(index) if index in frame.columns else frame


def nested_frame(groups: Iterable[Mapping[str, Any]], key: str, column: str) -> pandas.DataFrame:
    """The records under a key of each group, indexed by the group and by their own names."""
    frame = frame_of({column: group["name"], **record} for group in groups for record in group[key])
    index = [name for name in (column, "name") if name in frame.columns]
    return frame.set_index(index) if index else frame


def with_attrs(frame: pandas.DataFrame, **attrs: Any) -> pandas.DataFrame:
    """The frame with further findings, as plain values: pandas cannot compare frames that stand in attrs."""
    frame.attrs.update(attrs.items())
    return frame


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        name = prefix + re.sub("([A-Z])", r"_\1", key).lower()
        if key == "choices":
            flat.update(value)
        elif isinstance(value, Mapping):
            flat.update(_flat(value, name + "_"))
        elif key == "quantiles" and all(isinstance(point, Mapping) for point in value):
            flat.update({prefix + point["name"]: point["estimate"] for point in value})
        else:
            flat[name] = math.nan if value is None else value
    return flat
