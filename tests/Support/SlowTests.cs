namespace ChoiceAD.Tests;

/// <summary>The tests that run only on request, so that the checks stay under 15 minutes on two cores.</summary>
internal static class SlowTests
{
    public static bool AreWanted => Environment.GetEnvironmentVariable("CHOICEAD_SLOW_TESTS") == "1";

    public static void SkipUnlessWanted() =>
        Skip.IfNot(AreWanted, "This test is slow. Set CHOICEAD_SLOW_TESTS=1 to run it.");
}
