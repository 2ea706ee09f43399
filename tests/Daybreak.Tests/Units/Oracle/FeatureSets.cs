namespace Daybreak.Tests.Units.Oracle;

/// <summary>Seeds and features for theories: each feature alone, then random mixtures.</summary>
internal static class FeatureSets
{
    public static TheoryData<int, Features> With(int mixtures)
    {
        var data = new TheoryData<int, Features>();
        int seed = 0;
        foreach (
            var features in RandomOutbreak.EachFeature.Concat(
                Enumerable.Range(0, mixtures).Select(mixture => RandomOutbreak.Mixture(mixture))
            )
        )
        {
            // The model file refuses multipliers by day and by age in the probability form.
            data.Add(
                seed++,
                features.HasFlag(Features.ProbabilityForm) ? features & ~(Features.ByDay | Features.ByAge) : features
            );
        }

        return data;
    }

    /// <summary>The same for the open features, whose mixtures have the others too.</summary>
    public static TheoryData<int, Features> Open(int mixtures)
    {
        var data = new TheoryData<int, Features>();
        var mixed = Enumerable.Range(0, mixtures).Select(RandomOutbreak.OpenMixture);
        foreach (var (seed, features) in RandomOutbreak.EachOpenFeature.Concat(mixed).Index())
        {
            data.Add(seed, features);
        }

        return data;
    }
}
