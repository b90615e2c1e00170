using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace ChoiceAD.Tests;

public class ArchitectureTests
{
    [Theory]
    [InlineData("ChoiceAD.Core", "TorchSharp MathNet.Numerics")]
    [InlineData("ChoiceAD", "ChoiceAD.Core TorchSharp MathNet.Numerics Parlot Sep Tomlyn")]
    [InlineData("ChoiceAD.Formats", "ChoiceAD ChoiceAD.Core")]
    [InlineData("ChoiceAD.Reports", "ChoiceAD ChoiceAD.Core")]
    [InlineData("ChoiceAD.Cli", "ChoiceAD ChoiceAD.Core ChoiceAD.Formats ChoiceAD.Reports")]
    public void Dependencies_point_one_way_and_the_library_takes_no_heavy_one(string project, string allowed) =>
        Assert.Equal(
            allowed.Split(' ').Order(),
            Read(project, metadata =>
                    metadata.AssemblyReferences.Select(each =>
                        metadata.GetString(metadata.GetAssemblyReference(each).Name)
                    )
                )
                .Where(name =>
                    project is "ChoiceAD" or "ChoiceAD.Core"
                        ? !name.StartsWith("System", StringComparison.Ordinal)
                        : name.StartsWith("ChoiceAD", StringComparison.Ordinal)
                )
                .Order()
        );

    [Fact]
    public void The_core_uses_no_file_console_or_clock()
    {
        var types = Read("ChoiceAD.Core", metadata =>
            metadata.TypeReferences.Select(each => metadata.GetString(metadata.GetTypeReference(each).Name))
        );
        Assert.Contains("Tensor", types);
        Assert.Empty(types.Intersect(["File", "FileStream", "Directory", "Console", "DateTime", "Stopwatch"]));
    }

    [Fact]
    public void A_model_file_and_a_result_of_format_1_still_open()
    {
        var folder = Path.Combine(Workspace.Root, "tests/Compatibility");
        var (model, saved) = (
            Model.Read(Path.Combine(folder, "format-1.toml")),
            FitResult.Load(Path.Combine(folder, "format-1.json"))
        );
        var data = Table.Read(saved.Model.DataFile);
        Close(saved.LogLikelihood, saved.LogLikelihoodOf(data), 1e-10);
        SameFit(saved, model.Fit(data), 1e-3);
        Assert.Equal(data.Fingerprint(), saved.Fingerprint);
        Assert.Equal(4, saved.Predict(data).Shares.Count(share => share.StandardError > 0));
    }

    private static List<string> Read(string project, Func<MetadataReader, IEnumerable<string>> names)
    {
        using var reader = new PEReader(File.OpenRead(Workspace.Built($"src/{project}", project)));
        return [.. names(reader.GetMetadataReader())];
    }
}
