using System.Numerics;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// Room for the focal unit's links with the infected units, which one thread's terms share if they have one link. The
/// terms between vaccination dates do, so the first that a survey reaches works the links out for all.
/// </summary>
internal sealed class FocalLinks<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public Aligned<T> Columns { get; set; } = new(0);

    /// <summary>The <see cref="FocalUnit.Survey"/> whose links are held, from slot 0 and in both directions.</summary>
    public long Survey { get; set; } = -1;
}
