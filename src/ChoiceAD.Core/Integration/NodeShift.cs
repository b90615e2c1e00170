namespace ChoiceAD.Core;

/// <summary>The affine map that a change in the coefficients gives each person's nodes. M is 1 + D.</summary>
/// <param name="Matrix">Z, [U, D, M]: a node drawn at x moves to Z [1; x].</param>
/// <param name="LogJacobian">[U], the log determinant of its last D columns.</param>
/// <param name="Site">The sites that it came from.</param>
/// <param name="ChangeOfRandoms">
/// [U, randoms, M], the change in the coefficients that are not linear; null if there are none.
/// </param>
internal sealed record NodeShift(Tensor Matrix, Tensor LogJacobian, Site Site, Tensor? ChangeOfRandoms);
