using Edge.Inference.GroundMotion;
using Edge.Trainer.DataSets;
using MathNet.Numerics.LinearRegression;
using MathNet.Numerics.Statistics;

namespace Edge.Trainer.Warning;

/// <summary>
/// Fits the PGV relations by weighted least squares over every frame in which a warning would still be in time.
/// Strong-motion collections hold large earthquakes, while most that a station feels are small and near, with a high
/// acceleration for their velocity. Records of small ones, scaled to a PGV just short of mattering, stand in for them.
/// </summary>
internal sealed class RelationFit
{
    /// <summary>The most records under 1 cm/s that may raise the default alarm.</summary>
    public const double NeedlessShare = 0.03;

    // The weight of all the small earthquakes together, over that of all the records with an observed PGV.
    private const double SmallWeight = 0.15;
    private const double LeastSmallCmS = 0.2;
    private const int MostSmallPerOrigin = 60;

    // The largest whole factor that adds no alarm on the weak records of the reference corpus.
    private const double LeastPvFactor = 4;

    // The fault screen lets nothing through sooner.
    private const int FirstFrame = 6;

    public RelationFit(IReadOnlyList<LabelledRecord> records)
    {
        // Multiples of the golden ratio spread the scaled records evenly over their range.
        static double SmallCmS(int i) => LeastSmallCmS * Math.Pow(GrowthCurve.WeakCmS / LeastSmallCmS, 0.99 * (i * 0.6180339887 % 1));
        Observed = [.. records.Select(GrowthCurve.Observed).OfType<GrowthCurve>()];
        Small = [.. records.GroupBy(record => record.Origin)
            .SelectMany(origin => origin.Select((record, i) => GrowthCurve.Scaled(record, SmallCmS(i))).OfType<GrowthCurve>().Take(MostSmallPerOrigin))];
    }

    public IReadOnlyList<GrowthCurve> Observed { get; }

    public IReadOnlyList<GrowthCurve> Small { get; }

    public PgvRelation ThreeComponent() => Fit(
        t => [1, t.Pa, t.Pv, t.Pd, t.HorizontalPv, t.VerticalRatio],
        (c, sigma) => new PgvRelation(c[0], sigma) { Pa = c[1], Pv = c[2], Pd = c[3], HorizontalPv = c[4], VerticalRatio = c[5] });

    public PgvRelation Vertical() => Fit(
        t => [1, t.Pa, t.Pv],
        (c, sigma) => new PgvRelation(c[0], sigma) { Pa = c[1], Pv = c[2] });

    /// <summary>The geometric mean of the final PGV over the present one, at the frames that set a horizontal record between the weak and the strong level.</summary>
    public double Growth() => Math.Exp(Observed
        .SelectMany(curve => curve.Peaks.Select(peaks => peaks.HorizontalCmS).Distinct()
            .Where(cmS => cmS >= GrowthCurve.WeakCmS && cmS < GrowthCurve.StrongCmS).Select(cmS => Math.Log(curve.PgvCmS / cmS)))
        .Mean());

    /// <summary>Early frames are worth more, since they give the lead time.</summary>
    private static (PgvTerms Terms, double LogPgv, double Weight)[] Frames(IEnumerable<GrowthCurve> curves) =>
    [
        .. curves.SelectMany(curve => curve.Peaks.TakeWhile(peaks => peaks.HorizontalCmS < GrowthCurve.StrongCmS)
            .Select((peaks, frame) => (PgvTerms.Of(peaks), Math.Log10(curve.PgvCmS), 1 / GrowthCurve.SecondsAt(frame))).Skip(FirstFrame)),
    ];

    private PgvRelation Fit(Func<PgvTerms, double[]> terms, Func<double[], double, PgvRelation> relationOf)
    {
        var (observed, small) = (Frames(Observed), Frames(Small));
        double total = observed.Sum(row => row.Weight), smallScale = SmallWeight * total / small.Sum(row => row.Weight);
        var rows = observed.Concat(small.Select(row => row with { Weight = row.Weight * smallScale })).ToArray();
        double[] coefficients = MultipleRegression.NormalEquations(
            [.. rows.Select(row => Array.ConvertAll(terms(row.Terms), term => term * Math.Sqrt(row.Weight)))],
            [.. rows.Select(row => row.LogPgv * Math.Sqrt(row.Weight))]);
        coefficients = Array.ConvertAll(coefficients, c => Math.Round(c, 3));
        double variance = observed.Sum(row => row.Weight * Math.Pow(row.LogPgv - terms(row.Terms).Zip(coefficients, (t, c) => t * c).Sum(), 2)) / total;

        // The regression gives the median of a log-normal scatter; this makes it the mean.
        coefficients[0] += Math.Log(10) * variance / 2;
        PgvRelation relation = relationOf(coefficients, Math.Round(Math.Sqrt(variance), 2));

        // An alarm takes the highest of many estimates, which overshoots: lower the intercept until weak records seldom raise it.
        GrowthCurve[] weak = [.. Observed.Where(curve => curve.PgvCmS < GrowthCurve.WeakCmS)];
        relation = relation with { Intercept = Math.Round(relation.Intercept, 3) };
        while (weak.Count(curve => curve.Peaks.Skip(FirstFrame).Any(peaks => relation.PredictCmS(peaks) >= GrowthCurve.StrongCmS)) > NeedlessShare * weak.Length)
        {
            relation = relation with { Intercept = Math.Round(relation.Intercept - 0.002, 3) };
        }

        return relation with { LeastPvFactor = LeastPvFactor };
    }
}
