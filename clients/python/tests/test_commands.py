"""Every command of the tool has its function, and each function gives the tool's numbers."""

import pickle
import re
import subprocess
import warnings
from pathlib import Path

import matplotlib
import pandas
import pytest

import choicead
from choicead import _tool

matplotlib.use("agg")
ROOT = Path(__file__).parents[3]
DESIGN = pandas.read_csv(ROOT / "examples/data/coffee-design.csv")
ANSWERS = pandas.read_csv(ROOT / "examples/data/coffee-answers.csv").head(90)
PLANNED = ROOT / "examples/models/coffee-experiment.toml"
LAYOUT = {"tasks": ["choice = choice_{task}"], "design": DESIGN, "join": ["version = block", "task"]}
LAYOUT |= {"person": "respondent", "alternative": "alternative", "choice": "choice"}
MODEL = {"data": LAYOUT, "utility": {"generic": ["organic", "fair_trade", "price"]}}
SHELF = pandas.DataFrame({"name": ["a", "b"], "organic": [0, 1], "fair_trade": [0, 0], "price": [5, 7], "cost": 3})
pytestmark = pytest.mark.filterwarnings("ignore::choicead.ChoiceWarning")


@pytest.fixture(scope="module")
def logit():
    return pickle.loads(pickle.dumps(choicead.fit(MODEL, ANSWERS)))


@pytest.fixture(scope="module")
def mixed(logit):
    return logit.update(random={"organic": {"distribution": "normal", "mean": ["student"]}, "fair_trade": "normal"})


def value(fit):
    return -fit.params.organic / fit.params.price


# For each command, a call and something that must hold of its answer.
CALLS = {
    "fit": lambda logit, mixed, _: mixed.log_likelihood > logit.log_likelihood,
    "test": lambda logit, *_: logit.test(only="mixing").df["mixing"] == 3,
    "predict": lambda logit, *_: logit.predict().probability.sum() == pytest.approx(900),
    "wtp": lambda logit, mixed, _: (
        logit.wtp("price", data=ANSWERS.head(9)).estimate.organic == pytest.approx(value(logit))
        and len(mixed.wtp("price", by="student").attrs["differences"]) == 1
        and len(mixed.wtp("price", each_person=True)) == 90
        and mixed.wtp("price", against=logit).estimate.organic != 0
    ),
    "elasticities": lambda logit, *_: len(logit.elasticities("price")) == 9,
    "conditionals": lambda _, mixed, __: len(mixed.conditionals()) == 90,
    "derive": lambda logit, *_: logit.derive({"v": "-organic / price"}).estimate.v == pytest.approx(value(logit)),
    "importance": lambda logit, *_: len(logit.importance({"labels": ["organic", "fair_trade"]})) == 2,
    "scenarios": lambda logit, *_: len(logit.scenarios({"two": ["remove 3", "price = 4"]}).loc["two"]) == 2,
    "people": lambda logit, *_: len(logit.people()) == 90 and abs(logit.residuals().residual.sum()) < 1e-9,
    "classes": lambda *_: (
        choicead.search_classes(MODEL, ANSWERS, most=2)[1].class_profile("age").estimate.xs("share", level=1).sum()
        == pytest.approx(1)
    ),
    "pooling": lambda *_: len(choicead.pooling(MODEL, ANSWERS, by="student")) == 2,
    "draw": lambda _, mixed, __: mixed.draw_tastes(7).shape == (7, 2),
    "table": lambda logit, *_: r"\$ \& co" in choicead.table({"a": logit}, {"price": "$ & co"}, format="latex"),
    "market": lambda logit, *_: logit.market(SHELF, "price", cost="cost").diversion.estimate["a", "b"] > 0.999,
    "design": lambda *_: choicead.design(PLANNED, evaluate=DESIGN).attrs["dError"] == pytest.approx(0.3672, abs=1e-3),
    "show": lambda logit, *_: "<table" in logit.summary("html"),
    "compare": lambda logit, mixed, _: "tabular" in choicead.compare({"a": logit, "b": mixed}, format="latex"),
    "report": lambda logit, _, folder: logit.report(folder / "page.html").exists(),
    "shapes": lambda _, mixed, __: (
        len(choicead.shapes(MODEL, ANSWERS, "organic", only="normal", folds=0)) > 0 and "gap" in mixed.check_shape()
    ),
    "trial": lambda *_: len(choicead.trial(PLANNED, design=DESIGN, people=40, replications=3).attrs["samples"]) == 3,
    "search": lambda *_: len(choicead.search(MODEL | {"search": {"optional": ["roast"]}}, ANSWERS)) == 2,
    "simulate": lambda logit, *_: logit.simulate(seed=2).choice.notna().any(),
    "study": lambda *_: "bias_estimate" in choicead.study(ROOT / "studies/families/regret.toml", replications=2),
    "check": lambda *_: not choicead.check_scores(MODEL, ANSWERS, lambda *_: [[1, 2, 3]] * 90).attrs["agrees"],
    "init": lambda *_: choicead.init(pandas.read_csv(ROOT / "examples/data/travel-mode.csv"))["data"]["choice"],
}


def test_the_calls_cover_the_tool():
    listed = subprocess.run([_tool.find(), "--help"], capture_output=True, text=True, check=True).stdout
    commands = listed.split("Commands:")[1].split("Examples:")[0]
    assert set(re.findall(r"^  ([a-z]+) ", commands, re.MULTILINE)) == set(CALLS)


@pytest.mark.parametrize("command", CALLS)
def test_a_command_has_its_function(command, logit, mixed, tmp_path):
    assert CALLS[command](logit, mixed, tmp_path)


def test_a_warning_is_given_once_and_no_argument_is_ignored():
    with pytest.warns(choicead.ChoiceWarning, match="in every task"):
        result = choicead.fit(MODEL, ROOT / "examples/data/coffee-answers.csv")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result.summary()
        result.wtp("price")
    with pytest.warns(choicead.ChoiceWarning, match="single probability"):
        assert result.predict(intervals="delta").attrs["shares"][0]["standardError"] > 0
    with pytest.raises(choicead.ModelError, match="format"):
        result.wtp("price", format="latex")


@pytest.mark.parametrize(
    ("kind", "options", "panels"),
    [("estimates", {}, 1), ("tastes", {}, 2), ("money", {"price": "price"}, 2), ("pairs", {}, 1), ("shares", {}, 1)],
)
def test_a_figure_has_its_panels(mixed, kind, options, panels):
    assert len(mixed.plot(kind, **options).axes) == panels


def test_demand_curves_fall(logit):
    lines = logit.market(SHELF, "price", curves=True).plot().axes[0].lines
    assert [line.get_ydata()[0] > line.get_ydata()[-1] for line in lines] == [True, True]


def test_a_posterior_goes_to_arviz(logit):
    sampled = logit.update(method="bayes", estimate={"chains": 2})
    draws = sampled.to_arviz().posterior["price"]
    assert draws.shape[0] == 2
    assert float(draws.mean()) == pytest.approx(sampled.params.price)
