"""Finds the tool and runs it. Arguments go to it as a list, so no shell ever sees them."""

import json
import os
import shutil
import sys
import warnings
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import Any

from . import _files, _frames, _worker
from ._errors import ChoiceError, ChoiceWarning, ModelError, ToolNotFoundError, error_of

_PACKAGE = str(Path(__file__).parent)


def find() -> str:
    """The tool that CHOICEAD_TOOL names, or the one on the path, or the one that `dotnet tool install` put away."""
    named = os.environ.get("CHOICEAD_TOOL")
    places = [named] if named else ["choicead", str(Path.home() / ".dotnet" / "tools" / "choicead")]
    for place in places:
        if found := shutil.which(place):
            return found

    cause = f"CHOICEAD_TOOL names '{named}', which is no program" if named else "The choicead tool is not on the path"
    raise ToolNotFoundError(
        f"{cause}. Unpack the tool's archive for your platform, or install it with 'dotnet tool install' as ChoiceAD's "
        "README shows. Then put its folder on the path, or set CHOICEAD_TOOL to the program."
    )


def flags(options: Mapping[str, Any], folder: Path) -> list[str]:
    """Keyword arguments as flags: max_draws=9 is --max-draws 9, a list repeats its flag, and a dict assigns.

    A data frame or a result goes through a file in the folder.
    """
    words = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if _frames.is_frame(value):
            words += [flag, _frames.path_of(value, folder, name)]
        elif hasattr(value, "_file_in"):
            words += [flag, value._file_in(folder, name)]
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [word for item in _items(value) for word in (flag, item)]
    return words


def run(command: str, arguments: Iterable[str], options: Mapping[str, Any], known: Container[str] = ()) -> str:
    """What a command prints. Its error is raised, and its warnings are issued, but for those already known."""
    options = dict(options)
    progress = _Progress(options.pop("progress", None))
    messages: list[dict[str, Any]] = []

    def hear(message: dict[str, Any]) -> None:
        if "progress" in message:
            progress.show(message["progress"])
        else:
            messages.append(message)

    with _files.scratch() as folder:
        line = [command, *arguments, *flags(options, folder), "--messages", "json"]
        output = folder / "output"
        output.touch()

        # A process cannot let go of an assembly, which its user may build again.
        with _worker.borrowed(find(), is_reusable="--assembly" not in line) as worker:
            try:
                code = worker.ask(line, output, hear)
            finally:
                progress.show("")
        printed = output.read_text(encoding="utf-8")

    for message in messages:
        if "error" in message:
            raise error_of(message)
        if "warning" in message and message["warning"] not in known:
            warn(message["warning"])

    # A fit with no maximum, and a score that disagrees, end with a code and still have an answer.
    if code != 0 and not printed:
        notes = "\n".join(message["note"] for message in messages if "note" in message)
        raise ChoiceError(notes or f"The tool ended with code {code} and no message.")
    return printed


def run_json(
    command: str, arguments: Iterable[str], options: Mapping[str, Any], known: Container[str] = ()
) -> dict[str, Any]:
    """The same, as the command's JSON."""
    if options.get("format") is not None:
        raise ModelError(
            "format: this function gives a data frame. Use its to_latex and the like, or summary, table or compare."
        )
    answer: dict[str, Any] = json.loads(run(command, [*arguments, "--json"], options, known))
    return answer


def with_checkpoint(folder: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """The tool would otherwise leave one behind, named after a folder that is gone, whenever it is interrupted."""
    return {"checkpoint": folder / "checkpoint", **options}


def without(flag: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, less a flag that this package needs for itself."""
    if options.get(flag) is not None:
        warn(f"{flag}: this is not used, since the function returns what the tool would write. Save that.")
    return {name: value for name, value in options.items() if name != flag}


def _items(value: Any) -> list[str]:
    if hasattr(value, "items"):
        return [f"{name} = {', '.join(_items(item))}" for name, item in value.items()]
    return [str(item) for item in value] if isinstance(value, Iterable) and not isinstance(value, str) else [str(value)]


def warn(text: str) -> None:
    # The warning points at the caller's own line, however deep in this package it arose.
    level = 1
    while sys._getframe(level - 1).f_code.co_filename.startswith(_PACKAGE):
        level += 1
    warnings.warn(text, ChoiceWarning, stacklevel=level)


class _Progress:
    """One line that is written over, in a terminal or a notebook unless the caller says otherwise."""

    def __init__(self, wanted: bool | None) -> None:
        self._shows = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
        self._width = 0

    def show(self, text: str) -> None:
        if self._shows and (text or self._width):
            print("\r" + text.ljust(self._width), end="" if text else "\r", file=sys.stderr, flush=True)
            self._width = len(text)
