namespace Extensions

open TorchSharp
open ChoiceAD

/// Nonlinear least squares on the choices. A few wild answers move it less than they move the likelihood.
type LeastSquares() =
    interface IEstimator with
        member _.Estimate problem =
            problem.Maximise(fun people ->
                let residuals = people.Choices - people.Probabilities()
                -residuals.square().sum ([| 1L; 2L |]))

/// A test in the manner of RESET: if the model is right, the square of utility explains nothing of the residuals.
type SquaredUtility() =
    interface ISpecificationTest with
        member _.Run fit =
            let moments (people: ModelInputs) =
                let residuals = people.Choices - people.Probabilities()
                (residuals * people.Utilities().square ()).sum ([| 1L; 2L |])

            fit.TestMoments("squared-utility", PersonCriterion moments, "utility enters in another shape")
