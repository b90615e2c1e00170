using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>A choice model's likelihood as a <see cref="LikelihoodFunction"/>, with the draws of a fit.</summary>
internal static class ModelDerivatives
{
    public static LikelihoodFunction Of(Model model, Table data, Session session)
    {
        var settings = model.Settings.ForForecasts() with { MaxIterations = 0 };
        var job = StartValues
            .Find(EstimationJob.For(BoundModel.Bind(model, data), session) with { Settings = settings })
            .Job;

        // A referee must share nothing with the shortcuts that a fit takes.
        job = job with { Function = job.Function.WithoutShortcuts() };
        var ids = Array.ConvertAll(job.Sample.People, person => job.Bound.Ids.PersonId(person.FirstCell));
        return new(
            job.Function.Parameters,
            job.Start!,
            ids,
            request =>
            {
                using var problem = job.Problem();
                return problem.Likelihood.Differentiate(
                    request.Point,
                    Algebra.Range(request.Point.Count),
                    request.Hessian
                );
            },
            () => Draws(job, ids)
        );
    }

    private static Table Draws(EstimationJob job, string[] ids)
    {
        if (job.Function.Dimensions.IsEmpty)
            return Table.Empty;
        var draws = job.Draws;
        Limits.RequireMemory(
            40.0 * ids.Length * draws.Count * (1 + job.Function.Dimensions.Length),
            "the table of draws",
            "Check with fewer draws."
        );
        using var problem = job.On(draws.Integrator);
        var table = Table
            .Empty.WithText("person", ids.SelectMany(id => Enumerable.Repeat(id, draws.Count)))
            .WithNumbers("draw", ids.SelectMany(_ => Algebra.Range(draws.Count).Select(draw => draw + 1.0)));
        foreach (var kind in new[] { DrawKind.Uniform, DrawKind.Normal })
        {
            foreach (var dimension in job.Function.Dimensions)
                table = table.WithNumbers(
                    $"{Spelling.Of(kind)}:{dimension}",
                    problem.Draws(new(dimension, kind)).SelectMany(row => row)
                );
        }
        return draws.Sequence == Sequence.Quadrature
            ? table.WithNumbers("weight", problem.Draws(null).SelectMany(row => row))
            : table;
    }
}
