// Each part checks its own answer. Run this from the repository's root.
module Program

open MathNet.Numerics.LinearAlgebra
open ChoiceAD
open ChoiceAD.FSharp
open Extensions

let require what holds =
    if holds then
        printfn $"ok: %s{what}"
    else
        failwith $"It is not so that %s{what}."

let survey =
    Model.read "examples/models/coffee-experiment.toml"
    |> Model.survey (Table.Read "examples/data/coffee-design.csv") 400

let logit =
    Model.longLayout "task" "alternative" "choice"
    |> Model.person "person"
    |> Model.generic [ "organic"; "price" ]

let truth = [ "organic", 1.0; "price", -0.6 ]
let data = logit |> Model.simulate survey truth 1

// An estimator.
let squares = logit |> Model.withEstimator (LeastSquares()) |> Model.fit data

truth
|> List.forall (fun (name, value) -> abs (squares[name].Estimate - value) < 3.5 * squares[name].StandardError)
|> require "least squares finds the truth"

// A test.
let pValue data =
    let fit = logit |> Model.withTest (SquaredUtility()) |> Model.fit data
    fit.Test(data).["squared-utility"].PValue

let bent =
    logit |> Model.term "0.15 * (price - 6)^2" |> Model.simulate survey truth 2

require "the test passes a true model and rejects a false one" (pValue data > 0.01 && pValue bent < 0.01)

// A criterion as a function, under an optimiser of one's own.
let criteria = logit |> Model.criteria data
let logLikelihood = Criteria.logLikelihood criteria

let newton (point: float[]) =
    let curvature = Matrix<float>.Build.DenseOfRowArrays(hessian logLikelihood point)
    let step = curvature.Solve(Vector<float>.Build.Dense(grad logLikelihood point))
    Array.map2 (-) point (step.ToArray())

let maximum = Seq.fold (fun point _ -> newton point) [| 0.0; 0.0 |] [ 1..8 ]

require
    "Newton's method reaches the fit"
    (abs (valueOf logLikelihood maximum - (Model.fit data logit).LogLikelihood) < 1e-6)

// McFadden and Train's (2000) Lemma 5, for one choice and the mean of a normal coefficient. With d the chosen
// alternative's x less the mean x, and v the variance of x, the second derivative of log P is
// E[L (d² - v)] / P - (E[L d] / P)².
let task =
    Table.Parse "task,alternative,x,choice\n1,a,0,0\n1,b,1,1\n1,c,3,0\n2,a,0,1\n2,b,1,0\n2,c,3,0"

let mixed =
    Model.longLayout "task" "alternative" "choice"
    |> Model.generic [ "x" ]
    |> Model.random "x" Distribution.Normal
    |> Model.estimate (EstimationSettings(Sequence = Sequence.Quadrature, Draws = 80))
    |> Model.criteria task

let byHand (mean: float) (spread: float) =
    let xs = [| 0.0; 1.0; 3.0 |]

    let expected (term: float -> float -> float) =
        [ -8.0 .. 0.01..8.0 ]
        |> List.sumBy (fun z ->
            let odds = xs |> Array.map (fun x -> exp ((mean + spread * z) * x))

            let average (f: float -> float) =
                Array.sum (Array.map2 (fun o x -> o * f x) odds xs) / Array.sum odds

            let centre = average id
            let variance = average (fun x -> (x - centre) ** 2.0)
            exp (-z * z / 2.0) * odds[1] / Array.sum odds * term (xs[1] - centre) variance)

    let probability = expected (fun _ _ -> 1.0)

    expected (fun d v -> d * d - v) / probability
    - (expected (fun d _ -> d) / probability) ** 2.0

let first parameters =
    (Criteria.byPerson _.LogLikelihood() mixed parameters)[0]

let automatic = hessian first [| 0.4; 0.7 |]
require "the automatic Hessian is Lemma 5's" (abs (automatic[0][0] - byHand 0.4 0.7) < 1e-7)
