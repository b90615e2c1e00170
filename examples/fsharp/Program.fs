open ChoiceAD

// A mixing distribution that is not built in: Johnson's SU, whose tails are heavier than the normal's.
let heavyTailed =
    Distribution.Custom(fun x -> x.Location(-0.1) + x.Spread(0.05) * x.Normal().sinh ())

let data = Table.Read "examples/data/travel-mode.csv"

let model =
    Model.LongLayout("individual", "mode", "choice").Generic([ "gc"; "ttme" ]).Constants()

let result = model.Random("ttme", heavyTailed).Fit data
printfn $"{result}"

let dearer = ForecastOptions(Scenario = Scenario.Unchanged.Set("gc", "gc * 1.1"))

for change in result.Predict(data, dearer).ShareChanges do
    printfn $"%s{change.Name}: %+.4f{change.Estimate}"

printfn "%O" (Comparison.Of([ "logit", model.Fit data; "heavy tails", result ], data))
