namespace Edge.Inference.GroundMotion;

/// <summary>
/// Predicts the peak ground velocity from the peaks since P: log10 PGV is the intercept plus each coefficient times
/// the log10 of its term. Units are gal, cm/s and cm.
/// </summary>
internal sealed record PgvRelation(double Intercept, double SigmaLog10)
{
    /// <summary>While the horizontal velocity is still setting records, its final peak is typically this many times the present one.</summary>
    public const double Growth = 2;

    /// <summary>No prediction is more than this many times the velocity so far. A power law would make far too much of a tiny signal.</summary>
    public const double MostGrowth = 20;

    /// <summary>The default, from <c>edge-trainer fit-warning</c>.</summary>
    public static PgvRelation ThreeComponent { get; } = new(1.044, 0.37) { Pa = -0.2, Pv = 0.4, Pd = 0.2, HorizontalPv = 0.6, VerticalRatio = 1.2, LeastPvFactor = 4 };

    /// <summary>From the same command. It stands in for a relation that needs horizontals on a sensor that has none.</summary>
    public static PgvRelation Vertical { get; } = new(0.473, 0.45) { Pa = 0.2, Pv = 0.6, Pd = 0.2, LeastPvFactor = 4 };

    /// <summary>The relations that a configuration can name. docs/warning.md gives their sources.</summary>
    public static IReadOnlyDictionary<string, PgvRelation> Named { get; } = new OrderedDictionary<string, PgvRelation>
    {
        ["default"] = ThreeComponent,
        ["vertical"] = Vertical,
        ["wu_kanamori_2008"] = new(1.642, 0.326) { Pd = 0.920, WindowS = 3 },
        ["zollo_2010"] = new(1.30, 0.41) { Pd = 0.73, WindowS = 3 },
        ["japan_pd"] = new(1.11, 0.57) { Pd = 0.69 },
        ["japan_pv"] = new(0.72, 0.52) { Pv = 0.93 },
        ["japan_pa"] = new(-0.55, 0.61) { Pa = 0.72 },
    };

    public double Pa { get; init; }

    public double Pv { get; init; }

    public double Pd { get; init; }

    public double HorizontalPv { get; init; }

    /// <summary>Of Pa over the horizontal peak acceleration. It is high for as long as the S wave is still to come.</summary>
    public double VerticalRatio { get; init; }

    /// <summary>The prediction is at least this many times Pv. It keeps a strong vertical from being discounted once S has come.</summary>
    public double LeastPvFactor { get; init; }

    /// <summary>How long after P the relation holds.</summary>
    public double WindowS { get; init; } = double.PositiveInfinity;

    public bool NeedsHorizontals => HorizontalPv != 0 || VerticalRatio != 0;

    public double PredictCmS(in MotionPeaks peaks)
    {
        PgvTerms terms = PgvTerms.Of(peaks);
        double log = Intercept + Pa * terms.Pa + Pv * terms.Pv + Pd * terms.Pd + HorizontalPv * terms.HorizontalPv + VerticalRatio * terms.VerticalRatio;
        return Math.Min(Math.Max(Math.Pow(10, log), LeastPvFactor * peaks.PvCmS), MostGrowth * peaks.AnyCmS);
    }
}

/// <summary>The logarithms that the coefficients of a <see cref="PgvRelation"/> multiply.</summary>
internal readonly record struct PgvTerms(double Pa, double Pv, double Pd, double HorizontalPv, double VerticalRatio)
{
    // A sensor with weak horizontals must not look like an ever stronger P wave.
    private const double LeastRatio = 0.32, MostRatio = 2.5;

    public static PgvTerms Of(in MotionPeaks peaks)
    {
        static double Log(double value) => Math.Log10(Math.Max(value, 1e-9));
        double ratio = Math.Clamp(peaks.PaGal / Math.Max(peaks.HorizontalGal, 1e-9), LeastRatio, MostRatio);
        return new PgvTerms(Log(peaks.PaGal), Log(peaks.PvCmS), Log(peaks.PdCm), Log(peaks.HorizontalCmS), Log(ratio));
    }
}
