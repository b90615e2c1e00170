"""Figures. Each is drawn from one data frame. Matplotlib is needed only to draw."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import pandas

from ._answers import frame_of
from ._errors import ModelError, PlatformError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._result import Result

# Enough for a smooth histogram.
_DRAWS = 4000
_PANELS_IN_A_ROW = 3


def data_of(result: "Result", kind: str, options: Mapping[str, Any]) -> pandas.DataFrame:
    def draws(least: int, prefix: str = "") -> pandas.DataFrame:
        frame = result.draw_tastes(**{"count": _DRAWS, **options})
        names = [name for name in frame.columns if name.startswith(prefix) and frame[name].nunique() > 1]
        if len(names) < least:
            what = "values in money, for which give price," if prefix else "tastes"
            raise ModelError(f"the figure: it needs {least} or more {what} that vary.")
        return frame[names].rename(columns=lambda name: name.removeprefix(prefix))

    def estimates() -> pandas.DataFrame:
        if options:
            raise ModelError(f"{', '.join(options)}: the figure of the estimates takes no options.")
        return result.table[["estimate", "lower", "upper"]]

    sources: dict[str, Callable[[], pandas.DataFrame]] = {
        "estimates": estimates,
        "tastes": lambda: draws(1),
        "money": lambda: draws(1, "wtp:"),
        "pairs": lambda: draws(2),
        "importance": lambda: result.importance(**options).sort_values("estimate", ascending=False),
        "classes": lambda: result.class_profile(**options),
        "shares": lambda: frame_of(result.people(**options).attrs["shares"], "name"),
    }
    if kind not in sources:
        raise ModelError(f"the figure: there is no '{kind}'. There are: {', '.join(sources)}.")
    return sources[kind]()


def draw(kind: str, data: pandas.DataFrame) -> "Figure":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise PlatformError("the figure: it needs Matplotlib. Install choicead[plot], or use plot_data.") from error

    # A user's label, such as one with dollar signs, stays text.
    with pyplot.rc_context({"text.parse_math": False}):
        figure = pyplot.figure(layout="constrained")
        _DRAWERS[kind](figure, data)
    return figure


def _panels(figure: "Figure", count: int) -> list["Axes"]:
    columns = min(count, _PANELS_IN_A_ROW)
    rows = math.ceil(count / columns)
    figure.set_size_inches(max(5, 3.2 * columns), max(3.5, 2.6 * rows))
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _intervals(axes: "Axes", data: pandas.DataFrame, label: str) -> None:
    places = range(len(data))
    axes.hlines(places, data["lower"], data["upper"], color="black")
    axes.plot(data["estimate"], places, "o", color="black")
    axes.set_yticks(places, [str(name) for name in data.index])
    axes.set_ylim(len(data) - 0.5, -0.5)
    axes.set_xlabel(label)


def _against_zero(label: str) -> Callable[["Figure", pandas.DataFrame], None]:
    def drawer(figure: "Figure", data: pandas.DataFrame) -> None:
        figure.set_size_inches(6, max(2.5, 1 + 0.3 * len(data)))
        axes = figure.add_subplot()
        axes.axvline(0, color="0.6")
        _intervals(axes, data, f"{label} with its 95% interval")

    return drawer


def _histograms(label: str) -> Callable[["Figure", pandas.DataFrame], None]:
    def drawer(figure: "Figure", data: pandas.DataFrame) -> None:
        for axes, (name, values) in zip(_panels(figure, data.shape[1]), data.items(), strict=True):
            # A ratio's far tails would leave all else in one bar.
            axes.hist(values, bins=40, range=(values.quantile(0.01), values.quantile(0.99)), color="0.45")
            axes.set_title(str(name))
        figure.supxlabel(f"{label}, for the middle 98% of people")
        figure.supylabel("Draws")

    return drawer


def _pairs(figure: "Figure", data: pandas.DataFrame) -> None:
    pairs = list(itertools.combinations(data.columns, 2))
    for axes, (first, second) in zip(_panels(figure, len(pairs)), pairs, strict=True):
        axes.scatter(data[first], data[second], s=3, alpha=0.15, color="black")
        axes.set(xlabel=first, ylabel=second)


def _classes(figure: "Figure", data: pandas.DataFrame) -> None:
    traits = data.groupby(level="name", sort=False)
    for axes, (name, rows) in zip(_panels(figure, traits.ngroups), traits, strict=True):
        _intervals(axes, rows.droplevel("name"), str(name))
    figure.supxlabel("Mean in the class with its 95% interval")
    figure.supylabel("Class")


def _shares(figure: "Figure", data: pandas.DataFrame) -> None:
    axes = _panels(figure, 1)[0]
    axes.axline((0, 0), slope=1, color="0.6")
    axes.plot(data["predicted"], data["observed"], "o", color="black")
    for name, row in data.iterrows():
        axes.annotate(str(name), (row["predicted"], row["observed"]), (6, -3), textcoords="offset points")
    axes.set(xlabel="Predicted share", ylabel="Observed share", xlim=(0, 1.15 * data["predicted"].max()))


def _demand(figure: "Figure", data: pandas.DataFrame) -> None:
    axes = _panels(figure, 1)[0]
    for name, curve in data.groupby(level="product", sort=False):
        axes.plot(curve["price"], curve["estimate"], label=str(name))
        axes.fill_between(curve["price"], curve["lower"], curve["upper"], alpha=0.2)
    axes.set(xlabel="Own price", ylabel="Share with its 95% interval")
    axes.legend()


_DRAWERS: dict[str, Callable[["Figure", pandas.DataFrame], None]] = {
    "estimates": _against_zero("Estimate"),
    "tastes": _histograms("Coefficient"),
    "money": _histograms("Value in money"),
    "pairs": _pairs,
    "importance": _against_zero("Importance"),
    "classes": _classes,
    "shares": _shares,
    "demand": _demand,
}
