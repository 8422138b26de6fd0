namespace Edge.Inference.GroundMotion;

/// <summary>The largest magnitudes in a stretch of ground motion. Pa, Pv and Pd are those of the vertical.</summary>
/// <param name="HorizontalCmS">The velocity of the larger horizontal component.</param>
/// <param name="HorizontalCm">The displacement of the larger horizontal component.</param>
internal readonly record struct MotionPeaks(float PaGal, float PvCmS, float PdCm, float NorthGal, float EastGal, float HorizontalCmS, float HorizontalCm)
{
    public float HorizontalGal => Math.Max(NorthGal, EastGal);

    public float AnyGal => Math.Max(PaGal, HorizontalGal);

    public float AnyCmS => Math.Max(PvCmS, HorizontalCmS);

    public MotionPeaks Max(in MotionPeaks other) => new(
        Math.Max(PaGal, other.PaGal), Math.Max(PvCmS, other.PvCmS), Math.Max(PdCm, other.PdCm),
        Math.Max(NorthGal, other.NorthGal), Math.Max(EastGal, other.EastGal),
        Math.Max(HorizontalCmS, other.HorizontalCmS), Math.Max(HorizontalCm, other.HorizontalCm));
}
