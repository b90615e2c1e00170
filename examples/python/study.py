"""From a survey's export to a paper's tables and figures. docs/study.md explains each step."""

from pathlib import Path

import choicead
import pandas

answers = pandas.read_csv("examples/data/coffee-answers.csv")
design = pandas.read_csv("examples/data/coffee-design.csv")
model = {
    "data": {
        "tasks": ["choice = choice_{task}"],
        "design": design,
        "join": ["version = block", "task"],
        "person": "respondent",
        "alternative": "alternative",
        "choice": "choice",
    },
    "utility": {"generic": ["roast", "organic", "fair_trade", "price"]},
}
first = choicead.fit(model, answers)

people = first.people()
careless = people.person[people.same_position == 1]
logit = first.update(data=answers[~answers.respondent.isin(careless)])

organic = {"distribution": "normal", "mean": ["student"]}
mixed = logit.update(random={"organic": organic, "fair_trade": "normal", "price": "-lognormal"})
counts, classes = choicead.search_classes(model, answers[~answers.respondent.isin(careless)], most=3)
fits = {"Logit": logit, "Mixed": mixed, "Classes": classes}
print(counts)
print(choicead.compare(fits, format="text"))

labels = {"organic": "Organic", "fair_trade": "Fair trade", "price": "Price in €"}
Path("estimates.tex").write_text(choicead.table(fits, labels, digits=2, format="latex"), encoding="utf-8")
print(mixed.wtp("price"))
print(mixed.wtp("price", by="student"))
print(logit.derive({"both labels": "-(organic + fair_trade) / price"}))
print(mixed.importance())
print(classes.class_profile(["student", "age"]))
print(mixed.scenarios({"first is dearer": "price = price + (alternative == 1)"}))

mixed.plot("money", price="price").savefig("money.png")
mixed.plot("importance").savefig("importance.png")
classes.plot("classes", traits=["student", "age"]).savefig("classes.png")
