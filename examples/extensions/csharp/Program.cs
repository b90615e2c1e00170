// Each extension is fitted to data from a known truth, and must find it. Run this from the repository's root.
using ChoiceAD;
using ChoiceAD.Extensions;

static void Require(bool holds, string what) =>
    Console.WriteLine(holds ? $"ok: {what}" : throw new InvalidOperationException($"It is not so that {what}."));

static bool Recovers(FitResult fit, Dictionary<string, double> truth) =>
    fit.Converged
    && truth.All(each => Math.Abs(fit[each.Key].Estimate - each.Value) < 3.5 * fit[each.Key].StandardError);

var planned = Model.Read("examples/models/coffee-experiment.toml");
var survey = planned.Survey(Table.Read("examples/data/coffee-design.csv"), people: 400);
var logit = Model
    .LongLayout("task", "alternative", "choice")
    .Person("person")
    .Generic("organic", "fair_trade", "price");
var tastes = new Dictionary<string, double>
{
    ["organic"] = 1,
    ["fair_trade"] = 0.8,
    ["price"] = -1.2,
};

var dogit = logit.WithKernel(new Dogit());
var ofDogit = new Dictionary<string, double>(tastes) { ["captivity"] = 0.1 };
Require(Recovers(dogit.Fit(dogit.Simulate(survey, ofDogit)), ofDogit), "the dogit finds its truth");

var hybrid = logit.Random("organic", Distribution.Normal).WithOutcome(new Visits());
var ofHybrid = new Dictionary<string, double>(tastes)
{
    ["sd:organic"] = 0.8,
    ["intercept:visits"] = 0.3,
    ["load:visits"] = 0.6,
};
Require(
    Recovers(hybrid.Fit(hybrid.Simulate(survey, ofHybrid)), ofHybrid),
    "choices and visits together find their truth"
);

var mixed = logit.Random("organic", Distribution.Normal).Random("fair_trade", Distribution.Normal);
var data = mixed.Simulate(
    survey,
    new Dictionary<string, double>(tastes) { ["sd:organic"] = 0.5, ["sd:fair_trade"] = 0.5 }
);

// A sparse grid suits a smooth integrand, as a short panel has.
mixed = mixed.Keep("task <= 3");
var dense = mixed.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 20 }).Fit(data);
var sparse = mixed.Estimate(mixed.Settings.WithIntegrator(new SparseGrid())).Fit(data);
Require(
    Math.Abs(sparse.LogLikelihood - dense.LogLikelihood) < 0.01,
    "the sparse grid gives the full grid's likelihood"
);
