using Daybreak.Input;
using Daybreak.Results;

namespace Daybreak.Drafting;

/// <summary>A model file for a user's own tables.</summary>
/// <param name="Text">The file.</param>
/// <param name="Guesses">All that it assumes, with the periods first.</param>
/// <param name="Unused">A sentence for each table that it does not read.</param>
/// <param name="IsScaled">False if the tables have a fault that kept the priors from being scaled to them.</param>
internal sealed record ModelDraft(
    string Text,
    IReadOnlyList<Guess> Guesses,
    IReadOnlyList<string> Unused,
    bool IsScaled
)
{
    /// <summary>How the guess at the periods begins.</summary>
    public const string EditFirst = "EDIT THIS FIRST.";

    /// <param name="paths">The tables' files, in any order.</param>
    /// <param name="folder">Where the model file will be. It need not exist.</param>
    public static ModelDraft Of(IEnumerable<string> paths, string folder)
    {
        folder = Path.GetFullPath(folder);
        UserTable[] tables = [.. paths.DistinctBy(Path.GetFullPath).SelectMany(UserTable.Open)];
        var roles = new Roles(tables);
        var draft = Choose(roles, folder) ?? throw NothingToFit(tables, roles);
        string[] unused = [.. tables.Except(draft.Tables).Select(table => WhyUnused(table, roles))];
        var first = Written(draft, unused, isScaled: false);
        try
        {
            draft.Measure(ModelFile.FromText(first.Text, folder));
        }
        catch (DaybreakException)
        {
            // The remedy is often a setting, so the user still needs the file. Loading it gives the message.
            return first;
        }

        return Written(draft, unused, isScaled: true);
    }

    private static IDraft? Choose(Roles roles, string folder)
    {
        var units = roles.Units;
        bool hasCases = units is not null && (units.Cases is { Filled: > 0 } || roles.LineLists.Count > 0);
        if (hasCases && !IsBareLineList(units!, roles))
        {
            return new UnitDraft(roles, folder);
        }

        return roles.Counts.Count > 0 || hasCases ? new CountDraft(roles, folder) : null;
    }

    /// <summary>Cases alone, with nothing that places them, say no more than their number on each day.</summary>
    private static bool IsBareLineList(UnitColumns units, Roles roles) =>
        units is { X: null, Cases: { } cases }
        && roles.LineLists.Count == 0
        && units.Days(cases).Count(day => day is not null) >= 0.8 * units.Table.Count
        && (roles.Populations.Count > 0 || units.Household() is null);

    private static ModelDraft Written(IDraft draft, string[] unused, bool isScaled)
    {
        var text = new DraftText([.. draft.Tables.SelectMany(table => table.Fields).Select(field => field.Name)]);
        text.Comment(
            "A first draft, made from your tables. Confirm or correct each guess before you rely on the results, "
                + $"starting with the one marked {EditFirst}"
        );
        text.Comment(
            isScaled
                ? "The priors are wide, and centred on the same data that they will be fitted to. "
                    + "Replace them with what you know."
                : "The tables could not be read in full, so the priors are placeholders that are NOT scaled to them."
        );
        Array.ForEach(unused, text.Comment);
        draft.Write(text);
        string file = text.Finish();
        var guesses = text.Guesses.OrderBy(guess => !guess.Text.StartsWith(EditFirst, StringComparison.Ordinal));
        return new ModelDraft(file, [.. guesses], unused, isScaled);
    }

    private static string WhyUnused(UserTable table, Roles roles)
    {
        string reason =
            roles.Unknown.Contains(table) ? $"its role could not be told from its columns, {Columns(table)}"
            : roles.LineLists.Any(one => one.Columns.Table == table)
                ? "it lists events, and a model takes one such list. Add its rows to the other"
            : roles.Matrices.Any(one => one.Table == table)
                ? "it is a contact matrix. A model of counts takes one, with a table of the population by age"
            : roles.Networks.Any(one => one.Table == table) || roles.Tests.Any(one => one.Table == table)
                ? "it holds contacts or tests, which need a table of all who are at risk, with days of notification"
            : "the model that suits the other tables has no place for it";
        return $"{table.Name} is not used: {reason}.";
    }

    private static string Columns(UserTable table) =>
        Phrases.Few([.. table.Fields], field => field.Quoted, Phrases.ChoicesShown);

    private static DaybreakException NothingToFit(UserTable[] tables, Roles roles)
    {
        string found = string.Join(" ", tables.Select(table => $"{table.Name} has {Described(table)}."));
        string lack = roles.Units is { } units
            ? $"{units.Table.Name} seems to list units, but no table says on which days any became cases."
            : "No table holds cases or counts by day.";
        return new DaybreakException(
            Fault.Input,
            $"{lack} {found} A model needs either a row for each unit at risk, with a column such as 'notified' "
                + "there or in a list of cases with the same ids, or else columns such as 'date' and 'count'. "
                + "Add that table, or rename its columns."
        );

        static string Described(UserTable table) => $"{Wording.Count(table.Count, "row")} of {Columns(table)}";
    }
}
