"""Data frames of pandas or polars as the tool's tables in JSON, and back."""

import datetime
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, Protocol

import numpy
import pandas

from ._errors import InputError


class Polars(Protocol):
    """What is used of a polars data frame, so that polars need not be installed."""

    def get_columns(self) -> list[Any]: ...

    def clone(self) -> "Polars": ...


Data = pandas.DataFrame | Polars | str | os.PathLike[str] | None

_LARGEST_EXACT = 2**53


def is_frame(value: object) -> bool:
    return isinstance(value, pandas.DataFrame) or hasattr(value, "get_columns")


def kept(data: Data) -> Data:
    """Data that later changes to the caller's frame or folder do not reach."""
    if data is None or isinstance(data, str | os.PathLike):
        return data and os.path.abspath(data)
    return data.copy() if isinstance(data, pandas.DataFrame) else data.clone()


def path_of(data: Any, folder: Path, name: str) -> str:
    """The path of a table, written first if it is a data frame."""
    if isinstance(data, str | os.PathLike):
        return os.path.abspath(data)
    if not is_frame(data):
        raise InputError(f"{name}: a {type(data).__name__} cannot be used. Give a pandas or polars frame, or a path.")

    columns = _of_pandas(data) if isinstance(data, pandas.DataFrame) else map(_of_polars, data.get_columns())
    path = folder / f"{name}.table.json"
    path.write_text(json.dumps({"columns": list(columns), "source": "the data frame"}, allow_nan=False), "utf-8")
    return str(path)


def data_flags(data: Data, folder: Path, name: str = "data") -> list[str]:
    """The arguments that give the tool these data; none for the model file's own."""
    return [] if data is None else [f"--{name}", path_of(data, folder, name)]


def read_table(path: Path) -> pandas.DataFrame:
    """A table that the tool wrote."""
    columns = json.loads(path.read_text(encoding="utf-8"))["columns"]
    return pandas.DataFrame({column["name"]: _cells(column) for column in columns})


def _of_pandas(data: pandas.DataFrame) -> Iterable[dict[str, Any]]:
    # Ids often stand in the index.
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    for name, cells in (data.reset_index(level=levels) if levels else data).items():
        arrow_type = getattr(cells.dtype, "pyarrow_dtype", None)
        if hasattr(arrow_type, "index_type"):
            cells = cells.array.__arrow_array__().to_pandas()
        values = [None if absent else value for value, absent in zip(cells.tolist(), cells.isna(), strict=True)]
        if isinstance(cells.dtype, pandas.CategoricalDtype):
            yield _categories(str(name), values, cells.cat.categories)
        else:
            yield _column(str(name), values)


def _of_polars(cells: Any) -> dict[str, Any]:
    kind = type(cells.dtype).__name__
    if kind == "Enum":
        return _categories(cells.name, cells.to_list(), cells.dtype.categories)

    # Python's own times would lose the nanoseconds.
    return _column(cells.name, (cells.cast(str) if kind == "Datetime" else cells).to_list())


def _categories(name: str, values: list[Any], levels: Iterable[Any]) -> dict[str, Any]:
    codes = {level: code for code, level in enumerate(levels)}
    return {"name": name, "levels": list(map(_label, codes)), "codes": [codes.get(value) for value in values]}


def _column(name: str, values: list[Any]) -> dict[str, Any]:
    # A column that has a mark for missing values may hold NaN beside it.
    values = [None if isinstance(value, float | Decimal) and math.isnan(value) else value for value in values]
    kinds = {type(value) for value in values if value is not None}

    def each(convert: Any) -> list[Any]:
        return [None if value is None else convert(value) for value in values]

    if all(issubclass(kind, numbers.Real | numpy.bool_ | Decimal) for kind in kinds):
        is_long = any(each(_is_long))
        return {"name": name, "text": each(_label)} if is_long else {"name": name, "numbers": each(_number)}
    if all(issubclass(kind, datetime.timedelta) for kind in kinds):
        return {"name": name, "minutes": each(lambda span: span / datetime.timedelta(minutes=1))}
    for kind in kinds:
        if issubclass(kind, list | tuple | dict | set | numpy.ndarray | complex):
            return {"name": name, "unreadable": kind.__name__, "rows": len(values)}
    return {"name": name, "text": each(_label)}


def _is_long(value: Any) -> bool:
    """A long id has more digits than a float holds."""
    return not isinstance(value, float) and math.isfinite(value) and abs(int(value)) > _LARGEST_EXACT


def _number(value: float) -> float | str:
    return float(value) if math.isfinite(value) else "Inf" if value > 0 else "-Inf"


def _label(value: Any) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _cells(column: Mapping[str, Any]) -> Any:
    if "levels" in column:
        codes = [-1 if code is None else code for code in column["codes"]]
        return pandas.Categorical.from_codes(codes, column["levels"])
    if "text" in column:
        return column["text"]
    values = column["numbers"]
    return numpy.array(values, dtype=int if all(isinstance(value, int) for value in values) else float)
