namespace ChoiceAD;

/// <summary>Puts a user's functions into the forms that the general estimators take.</summary>
internal static class CustomMethods
{
    /// <summary>The function's parameters, and its criterion [U, columns] on any stream of draws.</summary>
    public static (Optimiser Optimiser, Func<int, Criterion> Criterion) Declare(
        CustomProblem problem,
        string name,
        Func<CriterionInputs, Tensor> function,
        string shape,
        Func<long, bool> columns
    )
    {
        var declared = problem.Declare(name, (block, parameter) => CustomProblem.Call(name, block, parameter, function, shape, columns));
        return (problem.Optimiser(declared), stream =>
            problem.Criterion(stream, (parameters, block) =>
                CustomProblem.Call(name, block, CustomProblem.Lookup(declared, parameters), function, shape, columns)
            )
        );
    }

    public static Estimate Moments(Optimiser optimiser, Criterion moments, Weighting weighting)
    {
        const string Finding = "some moments do not hold";
        if (weighting == Weighting.Identity)
            return Gmm.Unweighted(optimiser, "moments", moments, optimiser.Starts, Finding);

        // The first step weights by the variance at the start, which unlike the identity does not depend on units.
        var first = Gmm.Efficient(optimiser, "first step", moments, optimiser.Starts, Finding);
        return first.Converged && first.Test is not null ? Gmm.Efficient(optimiser, "second step", moments, first.Values, Finding) : first;
    }

    public static (Optimiser, Func<Estimate>, Criterion?) AcceptReject(CustomProblem problem, Func<CriterionInputs, Tensor> function)
    {
        const string Name = "the log probability";
        var dimensions = new List<int>();
        Tensor Call(UnitBlock block, Func<ParameterDeclaration, Tensor> parameter) =>
            CustomProblem.Call(Name, block, parameter, function, "[people, draws]", _ => true);
        var declared = problem.Declare(Name, (block, parameter) => Call(
                block with
                {
                    OtherNormals = number =>
                    {
                        dimensions.AddRange(dimensions.Contains(number) ? [] : [number]);
                        return block.Normal(number);
                    },
                },
                parameter
            ));
        var optimiser = problem.Optimiser(declared);
        var smooth = problem.Criterion(1, (parameters, block) =>
            Call(block with { Draws = 200 }, CustomProblem.Lookup(declared, parameters)).LogMeanExp()
        );
        var accepted = problem.Criterion(2, (parameters, block) =>
            AcceptRejectScores.MeanOverAccepted(
                (at, normals) =>
                    Call(
                        block with
                        {
                            OtherNormals = number => normals.select(1, dimensions.IndexOf(number)),
                        },
                        CustomProblem.Lookup(declared, at)
                    ),
                parameters,
                block.Units,
                dimensions.Count,
                block.Draws,
                problem.Seed
            )
        );
        return (optimiser, () => AcceptRejectScores.Solve(optimiser, smooth, optimiser.Starts, accepted), null);
    }

    public static (Optimiser, Func<Estimate>, Criterion?) Indirect(
        CustomProblem problem,
        string outcome,
        Func<CriterionInputs, Tensor> simulate,
        Func<CriterionInputs, Tensor> auxiliary,
        Distance distance
    )
    {
        problem.RequireOneRow("indirect inference");
        Tensor Simulated(UnitBlock block, Func<ParameterDeclaration, Tensor> parameter) =>
            CustomProblem.Call("the simulator", block, parameter, simulate, "[people, draws]", _ => true);
        Tensor Auxiliary(UnitBlock block, Func<ParameterDeclaration, Tensor> parameter) =>
            CustomProblem.Call("the auxiliary model", block, parameter, auxiliary, "the outcome's shape", _ => true).mean([1]);
        var (deep, shallow) = (problem.Declare("the simulator", Simulated), problem.Declare("the auxiliary model", Auxiliary));
        var (optimiser, inner) = (problem.Optimiser(deep), problem.Optimiser(shallow));
        var method = new IndirectInference(
            optimiser,
            inner,
            problem.Criterion(1, (psi, block) => Auxiliary(block, CustomProblem.Lookup(shallow, psi))),
            problem.Criterion(1, (both, block) =>
            {
                var values = Simulated(block, CustomProblem.Lookup(deep, both));
                return Auxiliary(
                    block with
                    {
                        OtherColumns = name => name.Equals(outcome, StringComparison.OrdinalIgnoreCase) ? values : null,
                    },
                    CustomProblem.Lookup(shallow, both.narrow(1, deep.Length, shallow.Length))
                );
            })
        );
        problem.Table.Get(outcome);
        return (optimiser, () => method.Run(distance, optimiser.Starts, inner.Starts), null);
    }

    public static (Optimiser, Func<Estimate>, Criterion?) Mass(
        CustomProblem problem,
        string outcome,
        PartitionTree tree,
        Func<CriterionInputs, Tensor, Tensor, Tensor> probability
    )
    {
        problem.RequireOneRow("MASS");
        Tensor Nodes(UnitBlock block, Func<ParameterDeclaration, Tensor> parameter, int level)
        {
            var paths = Array.ConvertAll(block.Column(outcome).ToValues(), value => tree.Path(value, level));
            var depth = tree.Depth(level);
            Tensor Node(int step, bool sibling)
            {
                var intervals = Array.ConvertAll(paths, path => step >= path.Count ? path[^1].Observed
                    : sibling ? path[step].Sibling
                    : path[step].Observed);
                Tensor End(Func<(double Lower, double Upper), double> end) =>
                    block.Tensors.From([.. intervals.Select(end)], paths.Length, 1);
                var logs = CustomProblem
                    .Call(
                        "the probability",
                        block,
                        parameter,
                        inputs => probability(inputs, End(each => each.Lower), End(each => each.Upper)),
                        "[people, draws]",
                        _ => true
                    )
                    .mean([1])
                    .clamp_min(1e-30)
                    .log();
                return logs.Where(
                    block.Tensors.From([.. paths.Select(path => (double)path.Count)], paths.Length).gt(step),
                    sibling ? -100 : 0
                );
            }

            return torch.stack([.. Algebra.Range(2 * depth).Select(column => Node(column % depth, column >= depth))], 1);
        }

        var declared = problem.Declare("the probability", (block, parameter) => Nodes(block, parameter, 0).exp());
        var optimiser = problem.Optimiser(declared);
        Criterion Stream(int number, int level) =>
            problem.Criterion(number, (parameters, block) =>
                Nodes(
                    number == 1 ? block : block with { Draws = Math.Max(50, block.Draws) },
                    CustomProblem.Lookup(declared, parameters),
                    level
                )
            );

        // The finest leaves' simulated likelihood is biased, but good enough to put the first instruments near the truth.
        Vector Start() =>
            optimiser.Approach(
                "start values",
                Stream(2, tree.Levels - 1).Then(nodes => nodes.chunk(2, 1)[0].amin([1])),
                optimiser.Starts,
                0.1
            );
        return (
            optimiser,
            () =>
                ChoiceAD.Mass.Run(
                    optimiser,
                    Start(),
                    [.. Algebra.Range(tree.Levels).Select(level => (Stream(1, level), Stream(2, level)))]
                ),
            null
        );
    }
}
