using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Results;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// The simulations of Welding's thesis (2020, chapter 4). Its outbreaks were not published, so each is the first one
/// simulated at its settings that has about as many cases, over about as many days. Its <c>p</c> is <c>1 - q</c>.
/// </summary>
internal static class WeldingOutbreaks
{
    /// <summary>The day of the first fit.</summary>
    public const int FirstDay = 3;

    public const string Exponential = "exp(-gamma * d)",
        Gaussian = "exp(-(gamma * d)^2)";

    /// <summary>Tables 4.1 to 4.3.</summary>
    public static Invented Sir(RandomKey key) =>
        Invented.Find(
            Model(Invented.Scatter(500, 1, key), "shape = 1.69, rate = 0.13", "3"),
            new() { ["q"] = 0.025, ["gamma"] = 15 },
            key,
            Like(146, 74)
        );

    public static Invented Sinr(RandomKey key) =>
        Invented.Find(
            Model(Invented.Scatter(300, 1, key), "shape = 2.25, rate = 0.15", "4", notifiedStage: true),
            new()
            {
                ["q"] = 0.015,
                ["gamma"] = 10,
                ["kappa"] = 0.2,
            },
            key,
            Like(103, 95)
        );

    /// <param name="units">The population.</param>
    /// <param name="gamma">The arguments of that parameter's gamma prior.</param>
    /// <param name="period">
    /// The mean of the Poisson part of the time to notification: a number, or a prior for <c>a</c>.
    /// </param>
    /// <param name="notifiedStage">Whether cases stay for 4 days after notification.</param>
    /// <param name="kernel">In <c>gamma</c> and <c>d</c>.</param>
    public static UnitModel Model(
        ResultTable units,
        string gamma,
        string period,
        bool notifiedStage = false,
        string kernel = Exponential
    )
    {
        string text = $"""
            [transmission]
            form = "probability"
            infectivity = "q"
            kernel = "{kernel}"
            {(notifiedStage ? "notified = \"kappa\"" : "")}
            [periods]
            to_notification = "1 + poisson({(char.IsDigit(period[0]) ? period : "a")})"
            to_removal = {(notifiedStage ? 4 : 0)}
            [parameters]
            q = "uniform(min = 0, max = 1)"
            gamma = "gamma({gamma})"
            {(notifiedStage ? "kappa = \"uniform(min = 0, max = 1)\"" : "")}
            {(char.IsDigit(period[0]) ? "" : $"a = \"{period}\"")}
            """;
        return Invented.Read(text, units);
    }

    /// <summary>Within a tenth of so many cases, and of that day for the last.</summary>
    public static Func<Invented, bool> Like(int cases, int lastDay) =>
        outbreak =>
            Math.Abs(outbreak.Notifications.Length - cases) <= 0.1 * cases
            && Math.Abs(outbreak.Notifications[^1] - lastDay) <= 0.1 * lastDay;

    /// <summary>
    /// The root mean square, over some days, of the difference in a variable's mean, in the second fits' standard
    /// deviations.
    /// </summary>
    public static double Error(IEnumerable<Fit> fits, IEnumerable<Fit> references, string variable) =>
        fits.Join(
                references,
                fit => fit.Day,
                reference => reference.Day,
                (fit, reference) =>
                    (fit[variable].Mean() - reference[variable].Mean()) / reference[variable].StandardDeviation()
            )
            .RootMeanSquare();
}
