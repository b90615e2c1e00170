namespace ChoiceAD;

/// <summary>A choice model's likelihood as a <see cref="LikelihoodFunction"/>, with the draws of a fit.</summary>
internal static class ModelDerivatives
{
    public static LikelihoodFunction Of(Model model, Table data, Session session)
    {
        var settings = model.Settings.ForForecasts() with { MaxIterations = 0 };
        var job = StartValues.Find(EstimationJob.For(BoundModel.Bind(model, data), session) with { Settings = settings }).Job;
        var ids = Array.ConvertAll(job.Sample.People, person => job.Bound.Ids.PersonId(person.FirstCell));
        return new(
            job.Function.Parameters,
            job.Start!,
            ids,
            request =>
            {
                using var problem = job.Problem();
                return problem.Likelihood.Differentiate(request.Point, Algebra.Range(request.Point.Count), request.Hessian);
            },
            () => Draws(job, ids)
        );
    }

    private static Table Draws(EstimationJob job, string[] ids)
    {
        if (job.Function.Dimensions.IsEmpty)
            return Table.Empty;
        var draws = new DrawSet(job.Function, job.Sample, job.Settings, job.OwnDraws);
        Limits.RequireMemory(
            40.0 * ids.Length * draws.Count * (1 + job.Function.Dimensions.Length),
            "the table of draws",
            "Check with fewer draws."
        );
        var table = Table
            .Empty.WithText("person", ids.SelectMany(id => Enumerable.Repeat(id, draws.Count)))
            .WithNumbers("draw", ids.SelectMany(_ => Algebra.Range(draws.Count).Select(draw => draw + 1.0)));
        foreach (
            var key in new[] { DrawKind.Uniform, DrawKind.Normal }.SelectMany(kind =>
                job.Function.Dimensions.Select(dimension => new DrawKey(dimension, kind))
            )
        )
        {
            using var scope = torch.NewDisposeScope();
            table = table.WithNumbers(
                $"{Spelling.Of(key.Kind)}:{key.Dimension}",
                draws.Make(key, job.Sample.People, TensorFactory.Cpu).ToValues()
            );
        }

        return draws.Rule is { } rule ? table.WithNumbers("weight", ids.SelectMany(_ => rule.LogWeights.Select(Math.Exp))) : table;
    }
}
