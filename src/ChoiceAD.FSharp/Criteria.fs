namespace ChoiceAD.FSharp

open TorchSharp
open ChoiceAD

/// A model's criteria as functions of its parameters, to which grad, hessian and jacobian apply.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Criteria =

    let private stacked (parameters: Real[]) =
        torch.stack (parameters |> Array.map _.Tensor)

    /// Where a fit would start.
    let start (criteria: Criteria) = Array.ofSeq criteria.Start

    /// The log-likelihood.
    let logLikelihood (criteria: Criteria) (parameters: Real[]) =
        Real(criteria.LogLikelihood(stacked parameters))

    /// A logit's pairwise composite log-likelihood.
    let composite (criteria: Criteria) (parameters: Real[]) =
        Real(criteria.CompositeLogLikelihood(stacked parameters))

    /// The sum of the residuals of the choices times each of these expressions.
    let moments (instruments: string seq) (criteria: Criteria) (parameters: Real[]) =
        criteria.Moments(instruments, stacked parameters).unbind () |> Array.map Real

    /// Each person's value of your own criterion.
    let byPerson (criterion: ModelInputs -> torch.Tensor) (criteria: Criteria) (parameters: Real[]) =
        criteria.ByPerson(PersonCriterion criterion, stacked parameters).unbind ()
        |> Array.map Real
