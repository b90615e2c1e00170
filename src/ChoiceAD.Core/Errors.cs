namespace ChoiceAD;

/// <summary>A problem that the user can mend. The message reads "place: cause. Remedy."</summary>
public abstract class ChoiceException : Exception
{
    private protected ChoiceException(string place, string cause, string remedy, Exception? inner = null)
        : base($"{place}: {cause}. {remedy}".TrimEnd(), inner)
    {
        Place = place;
        Cause = cause;
        Remedy = remedy;
    }

    /// <summary>The file and line, key, or function where the problem lies.</summary>
    public string Place { get; }

    /// <summary>What is wrong.</summary>
    public string Cause { get; }

    /// <summary>What to do about it.</summary>
    public string Remedy { get; }
}

/// <summary>The model, a setting or an argument is wrong.</summary>
public sealed class ModelException : ChoiceException
{
    internal ModelException(string place, string cause, string remedy)
        : base(place, cause, remedy) { }
}

/// <summary>A file cannot be read or written, or its contents do not suit the model.</summary>
public sealed class InputException : ChoiceException
{
    internal InputException(string place, string cause, string remedy, Exception? inner = null)
        : base(place, cause, remedy, inner) { }
}

/// <summary>The data cannot tell some parameters apart.</summary>
public sealed class IdentificationException : ChoiceException
{
    internal IdentificationException(IReadOnlyList<string> parameters, string place, string cause, string remedy)
        : base(place, cause, remedy) => Parameters = parameters;

    /// <summary>The parameters concerned.</summary>
    public IReadOnlyList<string> Parameters { get; }
}

/// <summary>A function written by the user threw, or returned something unusable.</summary>
public sealed class UserFunctionException : ChoiceException
{
    internal UserFunctionException(string place, string cause, string remedy, Exception? inner = null)
        : base(place, cause, remedy, inner) { }

    /// <summary>The parameters at which a climb found the criterion undefined.</summary>
    internal MathNet.Numerics.LinearAlgebra.Vector<double>? Point { get; init; }
}

/// <summary>The job is past a stated limit, or cannot fit in memory.</summary>
public sealed class LimitException : ChoiceException
{
    internal LimitException(string place, string cause, string remedy)
        : base(place, cause, remedy) { }
}

/// <summary>libtorch, the chosen device or MPI cannot be used on this machine.</summary>
public sealed class PlatformException : ChoiceException
{
    internal PlatformException(string place, string cause, string remedy, Exception? inner = null)
        : base(place, cause, remedy, inner) { }
}
