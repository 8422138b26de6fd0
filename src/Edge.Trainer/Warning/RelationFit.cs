using Edge.Acquisition.Timeline;
using Edge.Inference.GroundMotion;
using Edge.Trainer.DataSets;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Edge.Trainer.Warning;

/// <summary>
/// Fits the PGV relations for what they are for: the earliest alarm at a given share of needless ones.
/// The prediction is proportional to the motion, and only its factor depends on the waveform's shape. A free regression
/// is drawn toward the mean of its records, so it is late on strong ones and alarms on weak ones.
/// Strong-motion collections hold large earthquakes, while most that a station feels are small and near, with a high
/// acceleration for their velocity. Records of small ones, scaled to a PGV just short of mattering, stand in for them.
/// </summary>
internal sealed class RelationFit
{
    /// <summary>The most records under 1 cm/s, the small earthquakes at their weight included, that may raise the default alarm in service.</summary>
    public const double NeedlessShare = 0.05;

    // How sure the fit's few weak records must make us of that.
    private const double Confidence = 0.9;

    // The weight of all the small earthquakes together, over that of the weak records with an observed PGV.
    private const double SmallWeight = 0.15;
    private const double LeastSmallCmS = 0.2;
    private const int MostSmallPerOrigin = 60;

    // The largest whole factor that adds no alarm on the weak records of the reference corpus.
    private const double LeastPvFactor = 4;

    private const int FirstFrame = Forecast.SettlingLength / SampleRing.FrameLength;

    // Each record also counts at these sizes, which smooths the figures of a few dozen strong records.
    private static readonly double[] Sizes = [0.5, 0.7, 1, 1.4, 2];

    // Shapes are compared at several shares of needless alarms. At any one, a single record would decide.
    private static readonly double[] TrialShares = [0.02, 0.03, 0.04, 0.05];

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

    public PgvRelation ThreeComponent() => Best(
        from pa in Steps(-0.2, 0) from pd in Steps(0, 0.2) from horizontal in Steps(0, 0.6) from ratio in Steps(0.4, 1.2) select Shape(pa, pd, horizontal, ratio));

    public PgvRelation Vertical() => Best(from pa in Steps(-0.5, 0.5) from pd in Steps(0, 0.3) select Shape(pa, pd, 0, 0));

    /// <summary>The geometric mean of the final PGV over the present one, at the frames that set a horizontal record between the weak and the strong level.</summary>
    public double Growth() => Math.Exp(Observed
        .SelectMany(curve => curve.Peaks.Select(peaks => peaks.HorizontalCmS).Distinct()
            .Where(cmS => cmS >= GrowthCurve.WeakCmS && cmS < GrowthCurve.StrongCmS).Select(cmS => Math.Log(curve.PgvCmS / cmS)))
        .Mean());

    /// <summary>The largest share of so many weak records that may alarm, if the share of all such records is to be under <see cref="NeedlessShare"/>.</summary>
    public static double AllowedShare(int records) =>
        Enumerable.Range(0, records).LastOrDefault(alarms => Binomial.CDF(NeedlessShare, records, alarms) <= 1 - Confidence) / (double)records;

    private static IEnumerable<double> Steps(double first, double last) =>
        Enumerable.Range(0, (int)Math.Round((last - first) * 10) + 1).Select(step => Math.Round(first + step / 10.0, 1));

    // The exponents of the amplitudes add up to 1.
    private static PgvRelation Shape(double pa, double pd, double horizontal, double ratio) =>
        new(Intercept: 0, SigmaLog10: 0) { Pa = pa, Pv = Math.Round(1 - pa - pd - horizontal, 1), Pd = pd, HorizontalPv = horizontal, VerticalRatio = ratio };

    /// <summary>The highest prediction up to each frame.</summary>
    private static double[] Estimates(GrowthCurve curve, PgvRelation relation)
    {
        double highest = 0;
        return [.. curve.Peaks.Select((peaks, frame) => frame < FirstFrame ? 0 : highest = Math.Max(highest, relation.PredictCmS(peaks)))];
    }

    private PgvRelation Best(IEnumerable<PgvRelation> shapes)
    {
        PgvRelation shape = shapes.MaxBy(shape => TrialShares.Sum(share => Earliness(Calibrated(shape, share))))!;
        PgvRelation best = Calibrated(shape, AllowedShare(Observed.Count(curve => curve.PgvCmS < GrowthCurve.WeakCmS)));
        IEnumerable<double> residuals = Observed.SelectMany(curve => Estimates(curve, best).Take(curve.Peaks.Count(peaks => peaks.HorizontalCmS < curve.PgvCmS / 2))
            .Skip(FirstFrame).Select(estimate => Math.Log10(curve.PgvCmS / estimate)));
        return best with { SigmaLog10 = Math.Round(residuals.RootMeanSquare(), 2) };
    }

    /// <summary>Gives a shape the largest factor at which no more than this share of weak records raise the alarm.</summary>
    private PgvRelation Calibrated(PgvRelation shape, double share)
    {
        List<double> Highest(IEnumerable<GrowthCurve> curves, double[] sizes) =>
            [.. from curve in curves let top = Estimates(curve, shape).LastOrDefault() from size in sizes where size * curve.PgvCmS < GrowthCurve.WeakCmS select size * top];
        List<double> observed = Highest(Observed, Sizes), small = Highest(Small, [1]);
        double allowed = share * (1 + (small.Count > 0 ? SmallWeight : 0));
        double limit = observed.Select(top => (Top: top, Weight: 1.0 / observed.Count)).Concat(small.Select(top => (Top: top, Weight: SmallWeight / small.Count)))
            .OrderByDescending(record => record.Top).First(record => (allowed -= record.Weight) < 0).Top;
        return shape with { Intercept = Math.Floor(1000 * Math.Log10(GrowthCurve.StrongCmS / limit)) / 1000, LeastPvFactor = LeastPvFactor };
    }

    /// <summary>The mean of ln(1 + lead time in seconds) over strong records, so that a first second counts for more than a tenth.</summary>
    private double Earliness(PgvRelation relation) => (
        from curve in Observed
        where curve.PgvCmS * Sizes[^1] >= GrowthCurve.StrongCmS
        let estimates = Estimates(curve, relation)
        from size in Sizes
        where size * curve.PgvCmS >= GrowthCurve.StrongCmS
        let frames = curve.Peaks.Count(peaks => size * peaks.HorizontalCmS < GrowthCurve.StrongCmS) - estimates.Count(estimate => size * estimate < GrowthCurve.StrongCmS)
        select Math.Log(1 + Math.Max(0, frames) / 10.0)).Mean();
}
