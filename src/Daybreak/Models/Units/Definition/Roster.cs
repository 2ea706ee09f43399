namespace Daybreak.Models.Units.Definition;

/// <summary>
/// Every stay in the data, with those that ended before the start or begin after today. The fit needs only
/// <see cref="UnitModel.Units"/>. This serves to name results, and to say which stays are to come.
/// </summary>
/// <param name="SiteIds">The id of each row of the table of units, in ordinal order. Some may have no stay.</param>
/// <param name="Stays">In order of site, then of entry.</param>
/// <param name="Traits">The place and columns of each of those stays, in the same order.</param>
internal sealed record Roster(IReadOnlyList<string> SiteIds, IReadOnlyList<Stay> Stays, UnitPopulation Traits)
{
    /// <summary>By name of route, its contacts as the table gives them: between sites, and not between stays.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<Contact>> Contacts { get; init; } =
        new Dictionary<string, IReadOnlyList<Contact>>();

    /// <summary>Whether the stays are the follow-up of groups around their index cases.</summary>
    public bool FollowsUp { get; init; }

    /// <summary>Whether two of those stays end together, and share a group if the model has any.</summary>
    public bool AreFollowedTogether(int stay, int other) =>
        Stays[stay].Left == Stays[other].Left
        && (Traits.Groupings.Count == 0 || Traits.Groupings.Any(by => by.Group[stay] == by.Group[other]));

    /// <summary>What was known at the end of a day: later arrivals and departures remain only if planned.</summary>
    public Roster AsOf(int day)
    {
        int[] known = [.. Enumerable.Range(0, Stays.Count).Where(i => Stays[i].Entered <= day || Stays[i].Planned)];
        IReadOnlyList<Contact> Begun(IReadOnlyList<Contact> all) => [.. all.Where(one => one.FirstDay <= day)];
        return new(SiteIds, [.. known.Select(i => Stays[i].AsOf(day))], Traits.Select(known).WithDaysAsOf(day))
        {
            Contacts = Contacts.ToDictionary(route => route.Key, route => Begun(route.Value)),
            FollowsUp = FollowsUp,
        };
    }
}

/// <summary>One flock's time on a farm, or one patient's on a ward.</summary>
/// <param name="Site">Its index in <see cref="Roster.SiteIds"/>.</param>
/// <param name="Entered">As written, so it may precede the start. A blank is minus <see cref="Observations.Never"/>.</param>
/// <param name="Left">As written, whatever cull came first. A blank is <see cref="Observations.Never"/>.</param>
internal sealed record Stay(int Site, int Entered, int Left)
{
    public const int NoUnit = -1;

    /// <summary>Its index in <see cref="UnitModel.Units"/>, or <see cref="NoUnit"/> if it is not among them.</summary>
    public int Unit { get; init; } = NoUnit;

    /// <summary>Whether forecasts may use those of its days that are after today.</summary>
    public bool Planned { get; init; }

    public Stay AsOf(int day) =>
        this with
        {
            Left = Left <= day || Planned ? Left : Observations.Never,
            Unit = Entered <= day ? Unit : NoUnit,
        };
}

/// <summary>A cull that has been decided. Only forecasts use it, and only while the unit is not yet removed.</summary>
/// <param name="Unit">Its index in <see cref="UnitModel.Units"/>.</param>
/// <param name="Day">The day set for it, or <see cref="Observations.Never"/> if there is none yet.</param>
internal sealed record PlannedCull(int Unit, int Day)
{
    /// <summary>The first day on which it was known.</summary>
    public int Decided { get; init; } = -Observations.Never;
}
