"""Models as the files that the tool reads."""

import json
import numbers
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy

from . import _frames
from ._errors import ModelError

Model = str | os.PathLike[str] | Mapping[str, Any]

_FILE_KEYS = {("data", "file"), ("data", "design"), ("estimate", "draws_file"), ("experiment", "candidates")}


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder that is removed afterwards."""
    with tempfile.TemporaryDirectory(prefix="choicead-") as name:
        yield Path(name)


def model_file(model: Model, folder: Path) -> str:
    """The path of a model file, written first if the model is a dict with the same tables and keys."""
    if not isinstance(model, Mapping):
        return os.path.abspath(model)

    lines = []
    for table, entries in model.items():
        if not isinstance(entries, Mapping):
            raise ModelError(f"the model: '{table}' is not a table. Put each key in one, as in 'data': {{...}}.")
        lines.append(f"[{_toml(table)}]")
        for key, value in entries.items():
            if value is not None:
                value = _frames.path_of(value, folder, key) if (table, key) in _FILE_KEYS else value
                lines.append(f"{_toml(str(key))} = {_toml(value)}")
    return write(folder / "model.toml", "\n".join(lines))


def changed(model: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A model with some of its tables and keys replaced. None removes one."""
    merged = dict(model)
    for name, change in changes.items():
        are_tables = isinstance(change, Mapping) and isinstance(model.get(name), Mapping)
        merged[name] = changed(model[name], change) if are_tables else change
    return {name: value for name, value in merged.items() if value is not None}


def write(path: Path, text: str) -> str:
    path.write_text(text, encoding="utf-8")
    return str(path)


def _toml(value: Any) -> str:
    if isinstance(value, bool | numpy.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if hasattr(value, "items"):
        pairs = (f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items() if item is not None)
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset):
        return "[" + ", ".join(_toml(item) for item in value) + "]"
    raise ModelError(f"the model: {value!r} cannot stand in it. Give text, a number, True or False, a list or a dict.")
