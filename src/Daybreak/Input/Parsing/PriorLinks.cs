using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>A prior that names other parameters, as it is parsed. <see cref="PriorLinks"/> makes it usable.</summary>
internal sealed class UnlinkedPrior(Call call, double shift, Setting at) : Prior(double.NaN, double.NaN)
{
    public Call Call => call;

    public double Shift => shift;

    public Setting At => at;

    public override string Text => ((string)at.Value).Trim();

    private static InvalidOperationException NotLinked => new("The prior is not linked to its parents.");

    public override double LogDensity(double position) => throw NotLinked;

    public override double Draw(Rng rng) => throw NotLinked;

    public override double Quantile(double probability) => throw NotLinked;
}

/// <summary>Binds the priors that use other parameters, parents first.</summary>
internal sealed class PriorLinks
{
    private readonly Parameter[] parameters;
    private readonly IReadOnlyCollection<string> overridden;

    /// <summary>The parameters that are waiting for their parents, each a child of the one before.</summary>
    private readonly List<int> waiting = [];

    private PriorLinks(Parameter[] parameters, IReadOnlyCollection<string> overridden)
    {
        this.parameters = parameters;
        this.overridden = overridden;
    }

    /// <param name="parsed">All of a model's parameters, in the order of the values.</param>
    /// <param name="overridden">Those that the request gave, so that their faults are those of usage.</param>
    public static Parameter[] Link(IEnumerable<Parameter> parsed, IReadOnlyCollection<string>? overridden = null)
    {
        var links = new PriorLinks([.. parsed], overridden ?? []);
        for (int index = 0; index < links.parameters.Length; index++)
        {
            links.Link(index);
        }

        return links.parameters;
    }

    private static (PriorForm Form, string[] Names, Expr[] Arguments) Match(Call call, double shift, Setting at)
    {
        (PriorForm Form, string[] Names)[] forms = call.Name switch
        {
            "normal" => [(PriorForm.Normal, ["mean", "sd"])],
            "lognormal" => [(PriorForm.LogNormal, ["meanlog", "sdlog"])],
            "halfnormal" => [(PriorForm.HalfNormal, ["sd"])],
            "exponential" => [(PriorForm.ExponentialByMean, ["mean"]), (PriorForm.ExponentialByRate, ["rate"])],
            "gamma" => [(PriorForm.GammaByShape, ["shape", "rate"]), (PriorForm.GammaByMean, ["mean", "sd"])],
            "beta" when shift == 0 => [(PriorForm.Beta, ["a", "b"]), (PriorForm.Beta, ["a", "b", "min", "max"])],
            "beta" => throw PriorParser.ShiftedBeta(at),
            "uniform" => throw at.Error(
                "the min and max of a uniform prior must be numbers. To move them with other parameters, give this "
                    + "one \"uniform(0, 1)\" and stretch it in the formulas, as in low + (high - low) * share."
            ),
            _ => throw PriorParser.NoSuchPrior(call, at),
        };
        var (found, arguments) = call.Match(at, namesOptional: call.Name == "beta", [.. forms.Select(f => f.Names)]);
        return (forms[found].Form, forms[found].Names, arguments);
    }

    private void Link(int index)
    {
        if (parameters[index].Prior is not UnlinkedPrior prior)
        {
            return;
        }

        waiting.Add(index);
        try
        {
            parameters[index] = parameters[index] with { Prior = Build(prior) };
        }
        catch (DaybreakException error) when (error.Fault != Fault.Usage && overridden.Contains(parameters[index].Name))
        {
            throw new DaybreakException(Fault.Usage, error.Message, error);
        }

        waiting.Remove(index);
    }

    private DependentPrior Build(UnlinkedPrior prior)
    {
        var at = prior.At;
        var (form, names, written) = Match(prior.Call, prior.Shift, at);
        var binder = new FormulaBinder(at, parameters, FormulaScope.Empty);
        Expr[] arguments = [.. written.Take(2).Select(binder.Bind)];
        var (shift, max) = written is [_, _, var low, var high]
            ? (PriorParser.Number(low, at), PriorParser.Number(high, at))
            : (prior.Shift, double.PositiveInfinity);
        if (shift >= max)
        {
            throw at.Error("the min of a beta prior must be below its max.");
        }

        SortedDictionary<int, Parameter> ancestors = [];
        double[] medians = new double[parameters.Length];
        foreach (int parent in arguments.SelectMany(one => one.Variables()).Select(one => one.Index).Distinct())
        {
            RefuseCycle(parent, at);
            Link(parent);
            ancestors[parent] = parameters[parent];
            medians[parent] = parameters[parent].Median;
            foreach (
                var (index, ancestor) in (parameters[parent].Prior as DependentPrior)?.Ancestors.AsEnumerable() ?? []
            )
            {
                ancestors[index] = ancestor;
            }
        }

        double[] values = Array.ConvertAll(arguments, argument => argument.Evaluate(medians));
        var typical = form.At(values[0], values[^1], shift, double.IsFinite(max) ? max : 1)
            ?? throw at.Error(
                $"with the parameters that it uses at their priors' medians, this prior has "
                    + $"{string.Join(" and ", names.Zip(values, (name, value) => $"{name} = {Number(value)}"))}, "
                    + $"which is no {prior.Call.Name} distribution. A scale or shape must be above 0: give the "
                    + "parameter that sets it a positive prior, such as \"halfnormal(sd = 1)\"."
            );
        return new DependentPrior(form, arguments, shift, typical)
        {
            Key = string.Join(' ', names.Prepend(prior.Call.Name)),
            Ancestors = ancestors,
            Written = prior.Text,
        };
    }

    private void RefuseCycle(int parent, Setting at)
    {
        if (waiting.Contains(parent))
        {
            var cycle = waiting.SkipWhile(index => index != parent).Append(parent);
            throw at.Error(
                $"a prior cannot depend on itself, but {string.Join(" uses ", cycle.Select(i => parameters[i].Name))}. "
                    + "Give one of them a prior whose arguments are numbers."
            );
        }
    }
}
