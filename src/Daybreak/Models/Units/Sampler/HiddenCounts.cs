using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Sampler;

/// <summary>The counts of a particle's hidden infections that are reported beside its parameters.</summary>
internal sealed class HiddenCounts(UnitModel model)
{
    /// <summary>The units that are infected, present, not notified, and not past their infectious days.</summary>
    public const string Undetected = "undetected";

    /// <summary>The infected share of the culls not known to be clean. It is not a number before any such cull.</summary>
    public const string CulledInfected = "culled_infected";

    /// <summary>The infections so far that are not of the share that can be notified.</summary>
    public const string NeverNotified = "never_notified";

    /// <summary>The units that arrived infected, without the given ones.</summary>
    public const string Imported = "imported";

    /// <summary>A <c>by_age</c> that is 0 for so many days after the oldest infection's age is taken to have ended.</summary>
    private const int AgesAhead = 100;

    private const double NegligibleTail = 1e-12;

    private readonly Dictionary<int, UnitRecord> records = model.Observed.Records.ToDictionary(record => record.Unit);
    private readonly Lazy<OwnClasses> classes = new(() => new(model));

    /// <summary>A closed model's infections all await notification, and count until then however old they are.</summary>
    private readonly Expr[] ageProfiles = model.IsOpen ? [.. model.Routes.Select(route => route.ByAge).Distinct()] : [];

    public IReadOnlyList<string> Names { get; } =
        model.FullyObserved
            ? []
            :
            [
                Undetected,
                CulledInfected,
                .. model.Share is Constant { Value: 1 } ? [] : new[] { NeverNotified },
                .. model.HasImports ? [Imported] : Array.Empty<string>(),
            ];

    /// <inheritdoc cref="ISequentialModel.Derive"/>
    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values)
    {
        if (Names.Count == 0)
        {
            return;
        }

        bool IsUncertainCull(UnitRecord record) =>
            record is { Culled: true, CulledClean: false } && record.Removed <= day;

        double uncertainCulls = model.Observed.Records.Count(IsUncertainCull);
        for (int i = 0; i < particles.Length; i++)
        {
            var particle = (UnitParticle)particles[i];
            int lastAge = LastInfectiousAge(particle, day);
            int undetected = 0;
            int culledInfected = 0;
            int imported = 0;
            foreach (var (unit, infected, onset) in particle.Infections)
            {
                var record = RecordOf(unit);
                undetected += record.Notified > day && record.Removed > day && day - onset <= lastAge ? 1 : 0;
                culledInfected += IsUncertainCull(record) ? 1 : 0;
                imported += infected == model.EntryOf(unit) && !model.IsGiven(record) ? 1 : 0;
            }

            for (int column = 0; column < Names.Count; column++)
            {
                values[(i * Names.Count) + column] = Names[column] switch
                {
                    Undetected => undetected,
                    CulledInfected => culledInfected / uncertainCulls,
                    NeverNotified => DrawNeverNotified(particle, day),
                    _ => imported,
                };
            }
        }
    }

    /// <summary>Names a stream by all that a particle holds, so that a draw from it is the same on any thread.</summary>
    private RandomKey KeyOf(UnitParticle particle, int day)
    {
        var key = RandomKey.FromSeed(particle.Infections.Length);
        int acting = model.Parameters.NamedDimension + model.Parameters.KnotsActing(day);
        foreach (double coordinate in particle.Position.AsSpan(0, acting))
        {
            key = key.With(BitConverter.SingleToInt32Bits((float)coordinate));
        }

        foreach (var (unit, infected, onset) in particle.Infections)
        {
            key = key.With(unit).With(infected).With(onset);
        }

        return key;
    }

    private UnitRecord RecordOf(int unit) => records.GetValueOrDefault(unit, UnitFacts.Blank.Record);

    /// <summary>The last days since onset at which any route's <c>by_age</c> is positive.</summary>
    private int LastInfectiousAge(UnitParticle particle, int day)
    {
        if (ageProfiles.Length == 0)
        {
            return Observations.Never;
        }

        int oldest = 0;
        foreach (var infection in particle.Infections)
        {
            oldest = Math.Max(oldest, day - infection.Onset);
        }

        double[] parameters = model.Parameters.ToValues(particle.Position);
        int age = oldest + AgesAhead;
        while (age >= 0 && !Array.Exists(ageProfiles, profile => profile.Evaluate(parameters, [age]) > 0))
        {
            age--;
        }

        return age;
    }

    /// <summary>
    /// A history does not say which infections are notifiable, so that is drawn: one that is not yet notified is not
    /// notifiable with the chance <c>(1 - share) / (1 - share + share × Q(min(t, z)))</c>.
    /// </summary>
    private int DrawNeverNotified(UnitParticle particle, int day)
    {
        double[] parameters = model.Parameters.ToValues(particle.Position);
        int start = model.Start!.Value;
        var waits = new UnitPeriods(model.ToNotification!, classes.Value.Wait, NegligibleTail);
        var detection = new Detection(model, classes.Value, waits);
        waits.Bind(parameters, leastLength: day - start + AgesAhead, nonNotification: 0);
        detection.Bind(parameters, start + 1, day);

        var rng = KeyOf(particle, day).Stream();
        int count = 0;
        foreach (var (unit, _, onset) in particle.Infections)
        {
            var record = RecordOf(unit);
            if (record.Notified > day)
            {
                double share = detection.ShareOf(unit, record);
                double notYet = share * detection.Unnotified(unit, onset, Math.Min(day, record.Removed));
                count += rng.NextDouble() * (1 - share + notYet) < 1 - share ? 1 : 0;
            }
        }

        return count;
    }
}
