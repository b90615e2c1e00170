namespace ChoiceAD.Specification;

/// <summary>A user's code in a model. A file holds only its class's name, so opening one never runs code.</summary>
/// <param name="Name">That name, and where it was given.</param>
/// <param name="Supplied">Null until a program or an assembly supplies it.</param>
internal sealed record Extension<T>(Entry Name, T? Supplied)
    where T : class
{
    public T Code =>
        Supplied
        ?? throw new ModelException(
            Name.Place,
            $"'{Name.Text}' is written in code, which a file cannot hold",
            "Name its assembly with --assembly or, in a program, add it to the model again, as FitResult.Load's second argument can."
        );

    public static Extension<T> Of(T code) =>
        code is null
            ? throw new ModelException("extensions", "the code is null", "Give an object.")
            : new(new(code.GetType().Name, "extensions"), code);

    /// <summary>With the code of this name, if it has none yet.</summary>
    public Extension<T> From(Func<Entry, Type, object> find) =>
        Supplied is null ? this with { Supplied = (T)find(Name, typeof(T)) } : this;
}
