using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// A long step in all of transmission's parameters, from a fit to the cloud, for <see cref="OccultRegrowth"/> to take.
/// </summary>
/// <remarks>
/// Recent occult infections pin a kernel's range and each covariate's effect, just as they pin the rate. Where they
/// outnumber the known cases, moving the parameters and the history in turn crawls. A step that regrows them is judged
/// nearly by the known cases alone, so it can cross the whole posterior.
/// </remarks>
internal sealed class JointStep
{
    /// <summary>The proposals in a sweep.</summary>
    public const int Attempts = 3;

    /// <summary>The share of them that are joint. The others step in the rate, which needs no good fit.</summary>
    public const double Share = 0.85;

    /// <summary>Strides are uniform from this to 1: see <see cref="MappedProposal.Step"/>.</summary>
    private const double LeastStride = 0.5;

    /// <summary>How many draws the step is tried on.</summary>
    private const int PilotDraws = 32;

    /// <summary>Below this acceptance, the plainer moves are quicker.</summary>
    private const double LeastAcceptance = 0.04;

    /// <summary>The share of the occult infections that must be recent enough to regrow.</summary>
    private const double LeastRegrownShare = 0.75;

    private readonly ScaleParameters scales;
    private readonly MappedProposal proposal;

    public JointStep(ModelStructure structure, double[][] positions)
    {
        scales = structure.Scales;
        var parameters = structure.Model.Parameters;
        double[][] draws = Array.ConvertAll(positions, position => (double[])[.. position]);
        Array.ForEach(draws, draw => scales.Relate(draw, -1));
        int[] coordinates = [.. Enumerable.Range(0, parameters.NamedDimension).Except(scales.PeriodOnly)];
        proposal = new MappedProposal(draws, coordinates, parameters.Priors);
    }

    /// <summary>
    /// A regrowth with joint steps, if a trial shows that it can do most of a sweep's work. Otherwise null.
    /// </summary>
    /// <param name="context">The day.</param>
    /// <param name="target">The density.</param>
    /// <param name="sample">Equally weighted draws from it.</param>
    /// <param name="positions">Their positions.</param>
    /// <param name="meanOccult">Their mean number of occult infections.</param>
    /// <param name="key">For the trial.</param>
    public static OccultRegrowth? Leading(
        DayContext context,
        TargetDensity target,
        Cloud sample,
        double[][] positions,
        double meanOccult,
        RandomKey key
    )
    {
        var data = target.Data;
        bool transmissionIsFixed =
            context.Model.Parameters.NamedDimension == context.Structure.Scales.PeriodOnly.Length;
        if (context.Model.IsClosed || transmissionIsFixed || meanOccult < data.Cases.Length + data.Suspects.Length)
        {
            return null;
        }

        var step = new JointStep(context.Structure, positions);
        var regrowth = OccultRegrowth.For(context.Structure, target, positions, context.Editors[0], meanOccult, step);
        UnitParticle[] pilot = [.. sample.EvenlySpaced(PilotDraws).Select(draw => (UnitParticle)draw.Clone())];
        if (regrowth is null || RegrownShare(pilot, context, data, regrowth.FirstDay) < LeastRegrownShare)
        {
            return null;
        }

        var taken = new int[pilot.Length];
        sample.Workers.For(pilot.Length, (i, worker) =>
        {
            var unused = new MoveTally(UnitMoves.Names.Count);
            taken[i] = regrowth.Sweep(context.Editors[worker], pilot[i], key.With(i).Stream(), unused);
        });
        return taken.Average() >= LeastAcceptance * Share * Attempts ? regrowth : null;
    }

    /// <summary>Changes a position in place, and returns log q(old | new) - log q(new | old).</summary>
    public double Take(double[] position, Rng rng)
    {
        double stride = double.Lerp(LeastStride, 1, rng.NextDouble());
        scales.Relate(position, -1);
        double logRatio = proposal.Step(position, stride, rng);
        scales.Relate(position, 1);
        return logRatio;
    }

    /// <summary>The share of some draws' occult infections that are from a day or later, and not imported.</summary>
    private static double RegrownShare(UnitParticle[] draws, DayContext context, ConditioningData data, int firstDay) =>
        draws
            .SelectMany(draw => draw.Infections.ToArray())
            .Where(infection => !data[infection.Unit].Record.IsCase)
            .Select(infection =>
                infection.Day >= firstDay && infection.Day > context.Model.EntryOf(infection.Unit) ? 1 : 0
            )
            .DefaultIfEmpty()
            .Average();
}
