"""A hand-derived score of the Clayton copula in docs/new-distribution.md, checked against the automatic one."""

from statistics import NormalDist

import choicead
import numpy
import pandas


def score(params: "pandas.Series[float]", data: pandas.DataFrame, draws: pandas.DataFrame) -> pandas.DataFrame:
    # The axes are people, situations, alternatives and draws.
    people = data.person.nunique()
    price, time, chosen = (data[name].to_numpy().reshape(people, -1, 3, 1) for name in ["price", "time", "choice"])
    u, w = (draws[f"uniform:{name}"].to_numpy().reshape(people, 1, 1, -1) for name in ["price", "time"])

    # The second uniform of the copula, given the first, and its slope in theta.
    theta = params["theta:tastes"]
    power = w ** (-theta / (1 + theta))
    base = 1 + u**-theta * (power - 1)
    v = base ** (-1 / theta)
    base_slope = -(u**-theta) * (numpy.log(u) * (power - 1) + power * numpy.log(w) / (1 + theta) ** 2)
    v_slope = v * (numpy.log(base) / theta**2 - base_slope / (theta * base))

    quantile = numpy.vectorize(NormalDist().inv_cdf)
    z_price, z_time = quantile(u), quantile(v)
    of_price = -price * numpy.exp(params["price"] + params["sd:price"] * z_price)
    of_time = -time * numpy.exp(params["time"] + params["sd:time"] * z_time)

    weights = numpy.exp(of_price + of_time)
    probabilities = weights / weights.sum(axis=2, keepdims=True)
    likelihoods = (probabilities**chosen).prod(axis=(1, 2), keepdims=True)
    residuals = (chosen - probabilities) * likelihoods / likelihoods.sum(axis=3, keepdims=True)
    density = numpy.exp(-(z_time**2) / 2) / numpy.sqrt(2 * numpy.pi)
    slopes = {
        "price": of_price,
        "time": of_time,
        "sd:price": of_price * z_price,
        "sd:time": of_time * z_time,
        "theta:tastes": of_time * params["sd:time"] * v_slope / density,
    }
    return pandas.DataFrame({name: (residuals * slope).sum(axis=(1, 2, 3)) for name, slope in slopes.items()})


pairs = pandas.read_csv("pairs.csv")
at = {"price": 0, "time": 0, "sd:price": 0.7, "sd:time": 0.7, "theta:tastes": 2}
findings = choicead.check_scores("examples/models/clayton.toml", pairs, score, at=at, draws=50)
print(findings.attrs["verdict"])
