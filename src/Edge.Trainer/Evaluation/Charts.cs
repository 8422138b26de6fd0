using ScottPlot;

namespace Edge.Trainer.Evaluation;

/// <summary>The pictures of a report, as PNG.</summary>
internal static class Charts
{
    private const int WidthPx = 560, HeightPx = 340;
    private const double BinS = 0.02;

    private static readonly (string Figure, Color Colour)[] Lines =
        [("precision", Color.FromHex("#0072b2")), ("recall", Color.FromHex("#e69f00")), ("f1", Color.FromHex("#009e73"))];

    /// <summary>Null if the assessment has no curve.</summary>
    public static byte[]? Thresholds(Assessment assessment)
    {
        var points = assessment.Curve.Select(point => (point.Threshold, Figures: assessment.Figures(point.Trials))).ToList();
        if (points.Count < 2)
        {
            return null;
        }

        using var plot = new Plot();
        foreach ((string figure, Color colour) in Lines)
        {
            Coordinates[] line = [.. points.Where(point => point.Figures.ContainsKey(figure)).Select(point => new Coordinates(point.Threshold, point.Figures[figure]))];
            plot.Add.Scatter(line, colour).LegendText = figure;
        }

        plot.Axes.SetLimits(0, 1, 0, 1.02);
        plot.ShowLegend(Alignment.LowerLeft);
        return Render(plot, "Threshold", "Share");
    }

    /// <summary>Null if no trial has a residual.</summary>
    public static byte[]? Residuals(Assessment assessment)
    {
        Bar[] bars =
        [
            .. assessment.Trials.Select(trial => trial.ResidualS).OfType<double>()
                .CountBy(residual => Math.Round(Math.Clamp(residual, -PipelineTrials.MatchS, PipelineTrials.MatchS) / BinS))
                .Select(bin => new Bar { Position = bin.Key * BinS, Value = bin.Value, Size = 0.9 * BinS, FillColor = Lines[0].Colour, LineWidth = 0 }),
        ];
        if (bars.Length == 0)
        {
            return null;
        }

        using var plot = new Plot();
        plot.Add.Bars(bars);
        plot.Axes.SetLimits(-PipelineTrials.MatchS - BinS, PipelineTrials.MatchS + BinS, 0, 1.05 * bars.Max(bar => bar.Value));
        return Render(plot, "Onset less label (s)", "Arrivals");
    }

    private static byte[] Render(Plot plot, string x, string y)
    {
        plot.XLabel(x);
        plot.YLabel(y);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        return plot.GetImageBytes(WidthPx, HeightPx, ImageFormat.Png);
    }
}
