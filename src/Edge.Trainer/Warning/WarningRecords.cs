using Edge.Trainer.DataSets;
using MathNet.Numerics.Statistics;

namespace Edge.Trainer.Warning;

/// <summary>
/// What a relation is fitted on. Strong-motion collections hold large earthquakes, while most that a station feels are
/// small and near, with a high acceleration for their velocity. Records of small ones, scaled to a PGV just short of
/// mattering, stand in for them.
/// </summary>
/// <param name="Observed">The records with a gain and an observed PGV.</param>
internal sealed record WarningRecords(IReadOnlyList<GrowthCurve> Observed, IReadOnlyList<GrowthCurve> Small)
{
    private const double LeastSmallCmS = 0.2;
    private const int MostSmallPerOrigin = 60;

    public int WeakCount => Observed.Count(curve => curve.PgvCmS < GrowthCurve.WeakCmS);

    public bool HasWeakAndStrong => WeakCount > 0 && Observed.Any(curve => curve.PgvCmS >= GrowthCurve.StrongCmS);

    public static WarningRecords Of(IReadOnlyList<LabelledRecord> records)
    {
        // Multiples of the golden ratio spread the scaled records evenly over their range.
        static double SmallCmS(int i) => LeastSmallCmS * Math.Pow(GrowthCurve.WeakCmS / LeastSmallCmS, 0.99 * (i * 0.6180339887 % 1));
        return new WarningRecords(
            [.. records.Select(GrowthCurve.Observed).OfType<GrowthCurve>()],
            [.. records.GroupBy(record => record.Origin)
                .SelectMany(origin => origin.Select((record, i) => GrowthCurve.Scaled(record, SmallCmS(i))).OfType<GrowthCurve>().Take(MostSmallPerOrigin))]);
    }

    public WarningRecords OnVertical() => new([.. Observed.Select(curve => curve.OnVertical())], [.. Small.Select(curve => curve.OnVertical())]);

    /// <summary>Deals the earthquakes, each whole, into so many folds of about one size, and gives each fold with what remains without it.</summary>
    public IEnumerable<(IReadOnlyList<GrowthCurve> HeldOut, WarningRecords Remaining)> Folds(int count)
    {
        List<GrowthCurve>[] folds = [.. Enumerable.Range(0, count).Select(_ => new List<GrowthCurve>())];
        foreach (IEnumerable<GrowthCurve> earthquake in Observed.GroupBy(curve => curve.Record.Text("source_id") ?? curve.Record.Name).OrderByDescending(group => group.Count()))
        {
            folds.MinBy(fold => fold.Count)!.AddRange(earthquake);
        }

        return folds.Where(fold => fold.Count > 0).Select(fold => ((IReadOnlyList<GrowthCurve>)fold, this with { Observed = [.. Observed.Except(fold)] }));
    }

    /// <summary>The geometric mean of the final PGV over the present one, at the frames that set a horizontal record between the weak and the strong level.</summary>
    public double Growth() => Math.Exp(Observed
        .SelectMany(curve => curve.HorizontalCmS.Distinct().Where(cmS => cmS >= GrowthCurve.WeakCmS && cmS < GrowthCurve.StrongCmS).Select(cmS => Math.Log(curve.PgvCmS / cmS)))
        .Mean());
}
