using MathNet.Numerics.Statistics;

namespace Edge.Benchmarks.Daemon;

internal sealed record Spread(double Median, double P99, double Max)
{
    public static Spread? Of(IReadOnlyCollection<double> values) =>
        values.Count == 0 ? null : new(Math.Round(values.Median(), 2), Math.Round(values.Percentile(99), 2), Math.Round(values.Max(), 2));
}
