namespace ChoiceAD.Analysis;

/// <summary>
/// One process at one size. Each row is a replication: every test's statistic and p-value, then every estimator's
/// errors.
/// </summary>
internal sealed record StudyCell(string Process, int Size, string[] Parameters, double[][] Rows);
