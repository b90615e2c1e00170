namespace ChoiceAD.FSharp

open TorchSharp
open ChoiceAD

/// Derivatives taken function first, in DiffSharp's manner. They take and give plain numbers.
[<AutoOpen>]
module Calculus =

    /// Applies an operator to a function at a point, and frees every tensor on the way out.
    let private numbers operator (f: Real[] -> torch.Tensor) (point: float[]) : float[] =
        TorchRuntime.Load()
        use _ = torch.NewDisposeScope()

        let onTensors =
            System.Func<torch.Tensor, torch.Tensor>(fun at -> at.unbind () |> Array.map Real |> f)

        let result: torch.Tensor = operator (onTensors, torch.tensor (point, torch.float64))
        result.detach().contiguous().data<float>().ToArray()

    /// The value of a function of several numbers.
    let valueOf (f: Real[] -> Real) (point: float[]) =
        numbers
            (fun (g: System.Func<torch.Tensor, torch.Tensor>, at) -> g.Invoke at)
            (fun x -> (f x).Tensor.reshape 1L)
            point
        |> Array.head

    /// The gradient of a function of several numbers.
    let grad (f: Real[] -> Real) (point: float[]) =
        numbers Derivatives.Gradient (fun x -> (f x).Tensor) point

    /// The rows of its matrix of second derivatives.
    let hessian (f: Real[] -> Real) (point: float[]) =
        numbers Derivatives.Hessian (fun x -> (f x).Tensor) point
        |> Array.chunkBySize point.Length

    /// The Jacobian of a function with several outputs, with a row for each.
    let jacobian (f: Real[] -> Real[]) (point: float[]) =
        numbers Derivatives.Jacobian (fun x -> torch.stack (f x |> Array.map _.Tensor)) point
        |> Array.chunkBySize point.Length

    /// The derivative of a function of one number.
    let diff (f: Real -> Real) (point: float) =
        grad (fun x -> f x[0]) [| point |] |> Array.head
