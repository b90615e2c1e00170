namespace ChoiceAD.Core;

/// <summary>What a parameter does, which sets its place in the table and how it is started.</summary>
internal enum ParameterRole
{
    Coefficient,
    Location,
    Scale,
    Shape,
    Kernel,
    Membership,
}

internal sealed record ParameterDeclaration(
    string Name,
    double Start,
    ParameterRole Role,
    double Lower = double.NegativeInfinity,
    double Upper = double.PositiveInfinity
)
{
    /// <summary>
    /// The scale that multiplies the same draw. Changing the sign of both gives the same distribution.
    /// </summary>
    public string? SignedBy { get; init; }

    /// <summary>Its place in the Cholesky factor of the correlated coefficients, if it has one.</summary>
    public (int Row, int Column)? InCholesky { get; init; }

    /// <summary>The value at which it has no effect, and against which it is tested.</summary>
    public double NullValue { get; init; }

    /// <summary>An indicator's noise below this counts as none, and the exact likelihood does not follow it further.</summary>
    public double Floor { get; init; } = double.NegativeInfinity;

    /// <summary>Whether it is the log odds of a mixture's part, whose share is zero at minus infinity.</summary>
    public bool IsLogOdds { get; init; }

    public bool IsFixed => Lower == Upper;

    public bool HasUserStart { get; init; }

    /// <summary>Whether all classes have one copy of it, without being told to.</summary>
    public bool IsShared { get; init; }

    /// <summary>The name without its class.</summary>
    public string Stem { get; init; } = Name;

    /// <summary>The class from 0, or -1 if all share it.</summary>
    public int Class { get; init; } = -1;
}

/// <summary>What the user said about a parameter.</summary>
internal sealed record ParameterSetting(Entry Name, double? Start, double Lower, double Upper, bool Fixed)
{
    /// <summary>In a search, whether a parameter exists depends on the options taken.</summary>
    public bool MayBeUnused { get; init; }
}
