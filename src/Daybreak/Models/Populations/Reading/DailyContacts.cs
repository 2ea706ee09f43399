using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>A model's contact matrix on a day, as plain numbers.</summary>
internal static class DailyContacts
{
    /// <summary>Row after row, with the day's rules applied. A row's group is the one exposed.</summary>
    /// <param name="model">The model.</param>
    /// <param name="day">The model day.</param>
    /// <param name="values">One for every parameter.</param>
    public static double[] ContactsOn(this PopulationModel model, int day, double[] values)
    {
        int count = model.Groups.Count;
        double[] contacts = [.. model.Transmission.Contacts];
        double[] multipliers = [.. Enumerable.Repeat(1.0, contacts.Length)];
        foreach (var rule in model.Transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            for (int row = 0; row < count; row++)
            {
                double multiplier = rule.Multiplier.Evaluate(values, model.Groups.Columns(day, row));
                foreach (int cell in Enumerable.Range(row * count, count).Where(cell => rule.Cells[cell]))
                {
                    multipliers[cell] *= multiplier;
                    contacts[cell] = rule.Matrix?[cell] ?? contacts[cell];
                }
            }
        }

        return [.. contacts.Zip(multipliers, (mean, multiplier) => mean * multiplier)];
    }
}
