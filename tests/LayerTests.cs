using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ChoiceAD.Tests;

/// <summary>
/// The rules of docs/architecture.md, checked on the compiler's own view of the source. A public type such as Model has
/// members in several layers, so the rules go by file and not by type.
/// </summary>
public class LayerTests
{
    private static readonly string[] Layers =
    [
        "Core",
        "Runtime",
        "Data",
        "Tables",
        "Specification",
        "Binding",
        "Estimation",
        "Results",
        "Analysis",
        "Presentation",
        "Api",
    ];

    private static readonly Lazy<List<Mention>> Mentions = new(Read);

    [Fact]
    public void Each_layer_uses_only_those_before_it_so_there_is_no_cycle()
    {
        var upward = Mentions
            .Value.Where(each => each.Symbol.Locations.Any(place => place.IsInSource))
            .Where(each => each.Symbol.Locations.Min(place => LayerOf(place.SourceTree.FilePath)) > LayerOf(each.File));
        Assert.Empty(upward.Select(each => $"{each.File} uses {each.Symbol}").Distinct());
        Assert.Contains(Mentions.Value, each =>
            each.Symbol.Name == nameof(BoundModel) && Layers[LayerOf(each.File)] == "Estimation"
        );
    }

    [Fact]
    public void Nothing_past_binding_handles_a_tensor_and_few_files_mention_one()
    {
        var shell = Mentions.Value.Where(each => LayerOf(each.File) > 0).ToList();
        var withTensors = shell.Where(each => IsOfTensors(each.Symbol)).Select(each => each.File).Distinct().ToList();
        Assert.InRange(withTensors.Count, 1, shell.DistinctBy(each => each.File).Count() / 5);

        // The public entry points pass a user's tensor functions on, and compute nothing.
        var computing = shell.Where(each =>
            IsOfTensors(each.Symbol) && !(Layers[LayerOf(each.File)] == "Api" && each.Symbol is INamedTypeSymbol)
        );
        Assert.DoesNotContain(computing.Select(each => each.File).Distinct(), file =>
            LayerOf(file) > Array.IndexOf(Layers, "Binding")
        );
    }

    [Fact]
    public void Only_a_kernel_s_own_file_asks_which_kernel_a_model_has()
    {
        static bool IsKernel(ISymbol symbol) =>
            symbol is INamedTypeSymbol { BaseType: { } parent }
            && (parent.Name is "Kernel" or "KernelDefinition" || IsKernel(parent));
        var questions = Mentions.Value.Where(each => IsKernel(each.Symbol) && each.IsTypeTest).ToList();
        Assert.NotEmpty(questions);
        Assert.All(questions, each => Assert.Equal(each.Symbol.Locations[0].SourceTree.FilePath, each.File));
    }

    [Fact]
    public void An_internal_type_takes_its_layer_s_namespace() =>
        Assert.All(
            Mentions
                .Value.Select(each => each.Symbol)
                .OfType<INamedTypeSymbol>()
                .Where(type => type is { ContainingType: null, Locations: [{ IsInSource: true }, ..] })
                .Distinct(SymbolEqualityComparer.Default),
            type =>
                Assert.Equal(
                    type.DeclaredAccessibility == Accessibility.Public
                        ? "ChoiceAD"
                        : $"ChoiceAD.{Layers[LayerOf(type.Locations[0].SourceTree.FilePath)]}",
                    $"{type.ContainingNamespace}"
                )
        );

    private static int LayerOf(string file) =>
        file.StartsWith("ChoiceAD.Core/", StringComparison.Ordinal) ? 0 : Array.IndexOf(Layers, file.Split('/')[1]);

    private static bool IsOfTensors(ISymbol symbol) =>
        symbol.ContainingAssembly?.Name == "TorchSharp"
        || symbol.Name is nameof(TensorFactory) or nameof(TensorWork)
        || (
            symbol switch
            {
                IMethodSymbol method => method.ReturnType,
                IPropertySymbol property => property.Type,
                ILocalSymbol local => local.Type,
                _ => null,
            }
        )?.Name
            is "Tensor"
                or nameof(TensorFactory);

    private static List<Mention> Read()
    {
        var source = Path.Combine(Workspace.Root, "src");
        var files = Directory
            .EnumerateFiles(source, "*.cs", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(source, file).Replace('\\', '/'))
            .Where(file =>
                file.Split('/') is ["ChoiceAD" or "ChoiceAD.Core", not ("bin" or "obj" or "TypeForwards.cs"), ..]
            );
        var trees = files
            .Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(Path.Combine(source, file)), path: file))
            .ToList();
        string[] implied =
        [
            "System",
            "System.Collections.Generic",
            "System.IO",
            "System.Linq",
            "System.Threading",
            "System.Threading.Tasks",
            "ChoiceAD.Core",
        ];
        var usings = CSharpSyntaxTree.ParseText(string.Concat(implied.Select(name => $"global using {name};")));
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES"))
            .Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("ChoiceAD", StringComparison.Ordinal));
        var compilation = CSharpCompilation.Create(
            "ChoiceAD",
            [.. trees, usings],
            libraries.Select(path => MetadataReference.CreateFromFile(path)),
            new(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );

        var mentions = new List<Mention>();
        foreach (var tree in trees.Where(tree => LayerOf(tree.FilePath) >= 0))
        {
            var meanings = compilation.GetSemanticModel(tree);
            foreach (
                var node in tree.GetRoot()
                    .DescendantNodes()
                    .Where(node => node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax)
            )
                if (meanings.GetSymbolInfo(node).Symbol is { } symbol and not INamespaceSymbol)
                    mentions.Add(
                        new(
                            tree.FilePath,
                            symbol is IMethodSymbol { MethodKind: MethodKind.Constructor } made
                                ? made.ContainingType
                                : symbol.OriginalDefinition,
                            node.Parent is PatternSyntax or CastExpressionSyntax or BinaryExpressionSyntax
                                && node is SimpleNameSyntax
                        )
                    );
        }
        return mentions;
    }

    private sealed record Mention(string File, ISymbol Symbol, bool IsTypeTest);
}
