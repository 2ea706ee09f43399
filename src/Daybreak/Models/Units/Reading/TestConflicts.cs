using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Warns of results that the stated accuracy of the tests rules out. It does not refuse them, since the days before
/// can still be fitted.
/// </summary>
/// <param name="result">The column of results.</param>
/// <param name="tests">Each test, with its row.</param>
/// <param name="records">The units' events.</param>
/// <param name="ids">By unit.</param>
internal sealed class TestConflicts(
    Column result,
    IReadOnlyList<(int Row, FieldTest Test)> tests,
    IReadOnlyList<UnitRecord> records,
    string[] ids
)
{
    private const string NoRecovery =
        "In the model a unit that was once infected stays so for a test, even after it recovers.";

    /// <summary>Misses are too many if they lie this many standard deviations above their mean.</summary>
    private const int Deviations = 5;

    private const int FewestMisses = 5;

    private readonly Dictionary<int, UnitRecord> recordOf = records.ToDictionary(record => record.Unit);

    /// <summary>By unit, the positive results that cannot be false.</summary>
    private readonly ILookup<int, FieldTest> proofs = tests
        .Select(one => one.Test)
        .Where(test => test is { Positive: true, Specificity: 1 })
        .ToLookup(test => test.Unit);

    public void Warn()
    {
        WarnOfMisses();
        var unfounded = tests.Where(one => one.Test is { Positive: true, Specificity: 1 } && IsKnownClear(one.Test));
        if (unfounded.ToList() is { Count: > 0 } found)
        {
            result.Warn(
                $"found {Listed(found)}, but the unit was culled clean or infected only later. With a specificity of 1 "
                    + "that is impossible, and the fit will stop there. "
                    + "Correct the rows, or give a specificity below 1."
            );
        }
    }

    private void WarnOfMisses()
    {
        var ofInfected = tests
            .Where(one => one.Test.Sensitivity != FieldTest.Estimated && IsKnownDetectable(one.Test))
            .ToList();
        var misses = ofInfected.FindAll(one => !one.Test.Positive);
        var impossible = misses.FindAll(one => one.Test.Sensitivity == 1);
        if (impossible.Count > 0)
        {
            result.Warn(
                $"found {Listed(impossible)}, when the unit had already tested positive or was a known case. "
                    + $"With a sensitivity of 1 that is impossible, and the fit will stop there. {NoRecovery} "
                    + "Leave out tests after recovery, or give a sensitivity below 1, "
                    + "as in sensitivity = 0.9 in [tests]."
            );
            return;
        }

        double expected = ofInfected.Sum(one => 1 - one.Test.Sensitivity);
        double variance = ofInfected.Sum(one => one.Test.Sensitivity * (1 - one.Test.Sensitivity));
        if (misses.Count >= FewestMisses && misses.Count > expected + (Deviations * Math.Sqrt(variance)))
        {
            result.Warn(
                $"{Whole(misses.Count)} results are negative for units already known to be infected, where the "
                    + $"sensitivity would give about {Number(Math.Round(expected, 1))}: {Listed(misses)}. {NoRecovery} "
                    + "Leave out tests after recovery, or give a lower sensitivity."
            );
        }
    }

    /// <summary>Whether the rest of the data proves that the test had something to find.</summary>
    private bool IsKnownDetectable(FieldTest test)
    {
        // An infection may have passed before a test that finds it only for a time.
        if (test.Lasts != Observations.Never)
        {
            return false;
        }

        var record = recordOf.GetValueOrDefault(test.Unit) ?? new UnitRecord(test.Unit);

        // All results after a removal speak of the day of removal.
        int Sampled(FieldTest one) => Math.Min(one.Day, record.Removed);
        bool Proves(FieldTest proof) =>
            !ReferenceEquals(proof, test) && Sampled(proof) <= Sampled(test) && (proof.NeedsOnset || !test.NeedsOnset);

        return record.Notified <= test.Day
            || (record.Latest <= test.Day && !test.NeedsOnset)
            || proofs[test.Unit].Any(Proves);
    }

    private bool IsKnownClear(FieldTest test) =>
        recordOf.TryGetValue(test.Unit, out var record) && (record.CulledClean || test.Day < record.Earliest);

    private string Listed(List<(int Row, FieldTest Test)> some) =>
        Few(some, one => $"{result.Found([one.Row])} (unit {Quote(ids[one.Test.Unit])})");
}
