using ChoiceAD.Examples;

var examples = new Dictionary<string, Action>
{
    ["distribution"] = NewDistribution.Run,
    ["joint"] = JointTastes.Run,
    ["score"] = ScoreCheck.Run,
    ["approximation"] = Approximation.Run,
    ["accuracy"] = Accuracy.Run,
    ["tobit"] = Tobit.Run,
    ["study"] = SmallStudy.Run,
};
if (args is not [var name] || !examples.TryGetValue(name, out var example))
{
    Console.Error.WriteLine($"From the repository's root, name an example: {string.Join(", ", examples.Keys)}.");
    return 2;
}

example();
return 0;
