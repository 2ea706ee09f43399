using Daybreak.Models.Units.Reading;
using static System.FormattableString;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

/// <summary>Coordinates as maps write them, and those that are unlikely to be right.</summary>
public class UnitPlaceTests
{
    private const string Globe = "longitude;latitude";
    private const string Map = "x;y";

    [Theory]
    [InlineData("54°39'18.0\"N", 54.655)]
    [InlineData("54° 39′ 18″ N", 54.655)]
    [InlineData("54º39’18,0”N", 54.655)]
    [InlineData("54Â°39'18''", 54.655)]
    [InlineData("54度39分18秒", 54.655)]
    [InlineData("54 39 18 N", 54.655)]
    [InlineData("54 39 18 s", -54.655)]
    [InlineData("54:39:18", 54.655)]
    [InlineData("54-39-18N", 54.655)]
    [InlineData("54d39m18s", 54.655)]
    [InlineData("54d39m18sS", -54.655)]
    [InlineData("54 deg 39' 18.00\" N", 54.655)]
    [InlineData("N54°39.3'", 54.655)]
    [InlineData("S 54 39,3", -54.655)]
    [InlineData("543918N", 54.655)]
    [InlineData("5439.3N", 54.655)]
    [InlineData("0024500W", -2.75)]
    [InlineData("2.75W", -2.75)]
    [InlineData("2,75° West", -2.75)]
    [InlineData("2.75 ouest", -2.75)]
    [InlineData("2.75E", 2.75)]
    [InlineData("-2.75°", -2.75)]
    [InlineData("-0°30'", -0.5)]
    [InlineData("−0 30 00", -0.5)]
    [InlineData("54°39'60\"", 54 + (40 / 60.0))]
    public void An_angle_may_be_written_as(string text, double degrees) =>
        Assert.Equal(degrees, Degrees.Parse(text)!.Value.Value, 1e-12);

    [Theory]
    [InlineData("54°75'")]
    [InlineData("54.5°30'")]
    [InlineData("2°45'O")]
    [InlineData("2.75o")]
    [InlineData("-2.75E")]
    [InlineData("N54S")]
    [InlineData("54.6, -2.7")]
    public void An_angle_in_doubt_is_not_read(string text) => Assert.Null(Degrees.Parse(text));

    [Fact]
    public void Minutes_and_seconds_give_the_same_model_as_decimals() =>
        At(Globe, ["2°45'W;54°30'N", "0 7 30 W;54:15", "-1,5;54.125"])
            .AssertSameAs(At(Globe, ["-2.75;54.5", "-0.125;54.25", "-1.5;54.125"]));

    [Fact]
    public void Minutes_and_seconds_leave_the_fingerprint_of_a_model_without_distances_alone() =>
        At(Globe, ["2°45'W;54°30'N"])
            .Edit("exp(-d)", "1")
            .AssertWarns("left out", "decimal degrees")
            .AssertSameAs(At("a;b", ["1;1"]).Edit("exp(-d)", "1"));

    [Theory]
    [InlineData(Globe, "54°30'N;2°45'W", "longitude = \"latitude\"")]
    [InlineData(Globe, "35.5;139.5", "longitude = \"latitude\"")]
    [InlineData(Globe, "2°45'O;54°30'N", "N, S, E or W")]
    [InlineData(Globe, "2.45.10W;54.30.10N", "N, S, E or W")]
    [InlineData(Globe, "-999;-999", "a code for a missing place")]
    [InlineData(Globe, "-2.5;-99", "a code for a missing place")]
    [InlineData(Map, "2°45'W;54°30'N", "longitude = \"x\" and latitude = \"y\"")]
    public void Impossible_coordinates_are_refused_with_their_likely_cause(string header, string place, string said) =>
        At(header, [place]).AssertRefused("row 2", said);

    [Fact]
    public void Swapped_columns_that_lead_to_a_pole_are_named_and_can_be_mapped()
    {
        var swapped = At(Globe, Farms(40, -76, 0.1)).AssertWarns("near a pole", "longitude = \"latitude\"");
        var mended = swapped.Set("data.columns", "longitude = 'latitude'\nlatitude = 'longitude'");
        Assert.Empty(mended.Read().Warnings);
        Assert.InRange(mended.Units().Units.Y![0], 40, 41);
    }

    [Theory]
    [InlineData("54.25;-2.75", "swapped")]
    [InlineData("2.75;54.25", "a sign is wrong")]
    [InlineData("-2.75;-54.25", "a sign is wrong")]
    [InlineData("-2.75;45.25", "far from all other units")]
    [InlineData("0;0", "a code for a missing place")]
    [InlineData("-99;54.25", "a code for a missing place")]
    public void A_stray_on_the_globe_is_named(string place, string said) =>
        At(Globe, [place, .. Farms(-3, 54, 0.1)]).AssertWarns("unit 'u0' (row 2)", said);

    [Theory]
    [InlineData("522000;312000", "swapped")]
    [InlineData("31200;522000", "a digit is lost")]
    [InlineData("312;522", "kilometres")]
    [InlineData("0;0", "a code for a missing place")]
    [InlineData("9999;9999", "a code for a missing place")]
    [InlineData("-1;-1", "a code for a missing place")]
    public void Strays_on_a_map_are_named(string place, string said) =>
        At(Map, [place, place, .. Farms(310_000, 520_000, 1000)]).AssertWarns("'u0' (row 2)", "'u1' (row 3)", said);

    [Fact]
    public void Units_that_lack_one_coordinate_are_no_island() =>
        At(Map, ["311000;0", "312500;0", "315200;0", .. Farms(310_000, 520_000, 1000)])
            .AssertWarns("'u2' (row 4)", "0 stands for a missing coordinate");

    [Fact]
    public void Many_units_at_a_centroid_are_named_if_distances_matter()
    {
        var sample = At(Map, [.. Enumerable.Repeat("2500;2500", 6), .. Farms(0, 0, 1000)]);
        sample.AssertWarns("6 units at 2500, 2500 ('u0', 'u1'", "centroid");
        Assert.Empty(sample.Edit("exp(-d)", "1").Read().Warnings);
    }

    [Fact]
    public void Ordinary_layouts_raise_no_alarm()
    {
        var random = new Random(1);
        string Scattered() => Invariant($"{Spread():F0};{Spread():F0}");
        double Spread() => 1000 * Math.Log(random.NextDouble() / random.NextDouble());
        string[] grid = Farms(0, 0, 33);
        Sample[] layouts =
        [
            At(Map, grid),
            At(Map, [.. Enumerable.Range(0, 40).Select(tree => $"{tree};0")]),
            At(Map, [.. grid.SelectMany((home, i) => Enumerable.Repeat(home, i == 0 ? 14 : 1 + (i % 4)))]),
            At(Map, [.. grid.Take(6).SelectMany((village, i) => Enumerable.Repeat(village, 20 + (30 * i)))]),
            At(Map, [.. grid, .. grid.Take(4), .. grid.Take(2)]),
            At(Map, [.. grid, .. Farms(9000, 7000, 20).Take(3)]),
            At(Map, ["0;0", "5;3", "2;9", .. Farms(9000, 7000, 20)]),
            At(Globe, Farms(-0.25, 51, 0.1)),
            At(Globe, Farms(-99.2, 31, 0.1)),
            At(Globe, ["-179.95;-16.75", .. Farms(179.4, -17, 0.1)]),
            .. Enumerable.Range(1, 40).Select(n => At(Map, [.. Enumerable.Range(0, 8 * n).Select(_ => Scattered())])),
        ];
        Assert.All(layouts, layout => Assert.Empty(layout.Read().Warnings));
    }

    /// <summary>A grid of 6 by 6.</summary>
    private static string[] Farms(double west, double south, double spacing) =>
        [
            .. Enumerable
                .Range(0, 36)
                .Select(i => Invariant($"{west + (i % 6 * spacing):0.##};{south + (i / 6 * spacing):0.##}")),
        ];

    private static Sample At(string header, string[] places) =>
        Plain
            .Set("transmission", "kernel = 'exp(-d)'")
            .With("units.csv", $"id;{header}\n" + string.Concat(places.Select((place, i) => $"u{i};{place}\n")));
}
