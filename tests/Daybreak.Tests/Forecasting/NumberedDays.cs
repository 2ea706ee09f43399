using System.Globalization;
using Daybreak.Results;

namespace Daybreak.Tests.Forecasting;

/// <summary>Days written as whole numbers, a step apart.</summary>
internal sealed class NumberedDays(int step = 1) : IDays
{
    public object Label(int day) => day * step;

    public int Parse(string text, Mention option) => int.Parse(text, CultureInfo.InvariantCulture) / step;
}
