using System.Globalization;
using ChoiceAD;
using ChoiceAD.Benchmarks;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
TorchRuntime.Load();
var benchmarks = new Dictionary<string, Action<string[]>>
{
    ["speed"] = Speed.AgainstPeers,
    ["accuracy"] = _ => Accuracy.AgainstTime(),
    ["conjoint"] = Conjoint.AgainstLogitr,
    ["overhead"] = _ => Accuracy.Overhead(),
    ["stated-errors"] = StatedErrors.Study,
    ["levels"] = _ => Levels.Study(),
    ["fit"] = Speed.OneModel,
    ["commands"] = _ => Speed.Commands(),
    ["scale"] = _ => Scale.Growth(),
    ["large"] = _ => Scale.Large(),
    ["fit-large"] = Scale.FitLarge,
    ["ranks"] = _ => Scale.OnRanks(),
    ["fit-divided"] = Scale.FitDivided,
    ["leaks"] = _ => Scale.Leaks(),
    ["reading"] = _ => Scale.Reading(),
    ["read"] = Scale.ReadOne,
    ["methods"] = Methods.OnElectricity,
    ["simulators"] = _ => Methods.Simulators(),
    ["mass"] = _ => Methods.MassDepth(),
    ["custom"] = _ => Methods.CustomDistributions(),
    ["lognormal"] = _ => Methods.Lognormal(),
    ["wide"] = _ => Width.Jobs(),
    ["ten-times"] = _ => Width.TenTimes(),
    ["families"] = Families.AgainstApollo,
    ["replication"] = _ => Methods.Replication(),
    ["bayes"] = Posteriors.AgainstBayesm,
    ["calibration"] = _ => Posteriors.Calibration(),
    ["designs"] = _ => Decisions.Designs(),
    ["promise"] = _ => Decisions.Promise(),
    ["market"] = _ => Decisions.Market(),
    ["joint"] = _ => JointForms.Speed(),
    ["flow"] = _ => JointForms.Flow(),
};
if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out var benchmark))
{
    Console.Error.WriteLine($"From the repository's root, name a benchmark: {string.Join(", ", benchmarks.Keys)}.");
    return 2;
}

benchmark(args[1..]);
return 0;
