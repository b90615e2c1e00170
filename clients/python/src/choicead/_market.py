"""A simulated market."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _plots
from ._answers import frame_of, nested_frame
from ._errors import ModelError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Market:
    """The tables of a market, each a data frame that is empty if it was not asked for."""

    def __init__(self, answer: dict[str, Any]) -> None:
        products = answer["products"]
        segments = [{**each, "products": list(map(_quantities, each["products"]))} for each in answer["segments"]]
        self.json = answer
        self.products = frame_of(map(_quantities, products), "name")
        self.diversion = nested_frame(products, "diversion", "from")
        self.curves = nested_frame(products, "curve", "product")
        self.segments = nested_frame(segments, "products", "segment")
        self.owners = frame_of(answer["owners"], "name")
        self.consumer_surplus_change = frame_of(filter(None, [answer["consumerSurplusChange"]]), "name")
        self.worth = frame_of(filter(None, [answer["worth"]]), "name")
        self.search = frame_of(answer["search"]["levels"] if answer["search"] else [])

    def plot(self) -> "Figure":
        """Each product's demand curve, drawn from `curves`."""
        if self.curves.empty:
            raise ModelError("the figure: it needs market(..., curves=True).")
        return _plots.draw("demand", self.curves)

    def __repr__(self) -> str:
        return repr(self.products.filter(like="_estimate").rename(columns=lambda name: name.removesuffix("_estimate")))


def _quantities(product: Mapping[str, Any]) -> dict[str, Any]:
    known = {key: part for key, part in product.items() if isinstance(part, Mapping) and part["estimate"] is not None}
    figures = {key: {field: value for field, value in part.items() if field != "name"} for key, part in known.items()}
    return {"name": product["name"], **figures}
