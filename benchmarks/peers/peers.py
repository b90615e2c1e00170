"""Times an installed xlogit on one model, from data in memory to standard errors.

Usage: python3 peers.py DATA_FOLDER xlogit MODEL [DRAWS]. Prints the estimates, the seconds and the log-likelihood.
"""

import sys
import time

import pandas
from xlogit import MixedLogit

folder, _, name, *more = sys.argv[1:]
panels = None
if name == "electricity_mixed":
    data = pandas.read_csv(f"{folder}/electricity_long.csv")
    variables = random = ["pf", "cl", "loc", "wk", "tod", "seas"]
    ids, panels, draws = data.chid, data.id, 500
elif name == "artificial_mixed":
    data = pandas.read_csv(f"{folder}/artificial_long.csv")
    variables, random, ids, draws = list(data.columns[2:12]), ["meals", "petfr", "emipp"], data.id, 1000
elif name == "vehicle_mixed6":
    data = pandas.read_csv(f"{folder}/vehicle_long.csv")
    made = {body: data.body == body for body in ["sportuv", "sportcar", "stwagon", "truck", "van"]}
    made.update(ev=data.fuel == "electric", cng=data.fuel == "cng", methanol=data.fuel == "methanol")
    made["ev_commute"] = made["ev"] * data.commute_lt5
    made["ev_college"] = made["ev"] * data.college
    made["methanol_college"] = made["methanol"] * data.college
    variables = list(data.columns[3:13]) + list(made)
    data = data.assign(**{key: 1.0 * column for key, column in made.items()})
    random, ids, draws = ["ev", "cng", "size", "space", "cost", "station"], data.id, 250
else:
    sys.exit(3)

model = MixedLogit()
start = time.perf_counter()
model.fit(
    X=data[variables],
    y=data.choice,
    varnames=variables,
    alts=data.alt,
    ids=ids,
    panels=panels,
    randvars=dict.fromkeys(random, "n"),
    n_draws=int(more[0]) if more else draws,
    verbose=0,
)
print(*model.coeff_, time.perf_counter() - start, model.loglikelihood)
