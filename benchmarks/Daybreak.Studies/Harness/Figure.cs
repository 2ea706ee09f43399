using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Daybreak.Studies.Harness;

/// <summary>
/// A chart of a few series on one pair of axes. Series of one name share a colour and a line of the legend.
/// </summary>
internal sealed class Figure
{
    /// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart.</summary>
    private static readonly string[] Palette =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#000000",
    ];

    private readonly List<string> names = [];
    private readonly PlotModel plot;

    public Figure(string title, string x, string y, bool logX = false, bool logY = false)
    {
        plot = new PlotModel
        {
            Title = title,
            TitleFontSize = 14,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
        };
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
            }
        );
        foreach (var (label, position, log) in new[] { (x, AxisPosition.Bottom, logX), (y, AxisPosition.Left, logY) })
        {
            Axis axis = log ? new LogarithmicAxis() : new LinearAxis();
            (axis.Title, axis.Position, axis.MinimumPadding, axis.MaximumPadding, axis.AxisTitleDistance) = (
                label,
                position,
                0.03,
                0.03,
                10
            );
            (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (
                LineStyle.Solid,
                OxyColors.WhiteSmoke,
                0
            );
            plot.Axes.Add(axis);
        }
    }

    public Figure Line(string name, IEnumerable<(double X, double Y)> points, bool dashed = false) =>
        Add(name, colour => new LineSeries
        {
            Color = colour,
            LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid,
            ItemsSource = Data(points),
        });

    public Figure Points(string name, IEnumerable<(double X, double Y)> points) => Add(name, colour => new LineSeries
        {
            LineStyle = LineStyle.None,
            MarkerType = MarkerType.Circle,
            MarkerFill = colour,
            ItemsSource = Data(points),
        });

    public Figure Band(string name, IEnumerable<(double X, double Low, double High)> points) => Add(name, colour =>
        {
            var band = new AreaSeries
            {
                Color = OxyColors.Transparent,
                Color2 = OxyColors.Transparent,
                Fill = OxyColor.FromAColor(50, colour),
            };
            band.Points.AddRange(Data(points.Select(point => (point.X, point.Low))));
            band.Points2.AddRange(Data(points.Select(point => (point.X, point.High))));
            return band;
        });

    public void Write(Stream stream) => new SvgExporter { Width = 640, Height = 400 }.Export(plot, stream);

    private static DataPoint[] Data(IEnumerable<(double X, double Y)> points) =>
        [.. points.Select(point => new DataPoint(point.X, point.Y))];

    private Figure Add(string name, Func<OxyColor, Series> make)
    {
        bool known = names.Contains(name);
        names.AddRange(known ? [] : [name]);
        var series = make(OxyColor.Parse(Palette[names.IndexOf(name) % Palette.Length]));
        series.Title = known ? null : name;
        plot.Series.Add(series);
        return this;
    }
}
