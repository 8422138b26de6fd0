namespace Edge.Inference.GroundMotion;

/// <summary>The peaks and the sums of squares of a frame, or of several.</summary>
/// <param name="VerticalEnergy">Of the vertical acceleration.</param>
/// <param name="HorizontalEnergy">Of the acceleration on whichever horizontal is the stronger in each frame.</param>
/// <param name="VelocityEnergy">Of the vertical, as is <paramref name="DisplacementEnergy"/>.</param>
internal readonly record struct FrameMotion(MotionPeaks Peaks, float VerticalEnergy, float HorizontalEnergy, float VelocityEnergy, float DisplacementEnergy)
{
    /// <summary>τc, the characteristic period of the vertical motion.</summary>
    public double PeriodS => Math.Tau * Math.Sqrt(DisplacementEnergy / VelocityEnergy);

    public FrameMotion Plus(in FrameMotion other) => new(
        Peaks.Max(other.Peaks), VerticalEnergy + other.VerticalEnergy, HorizontalEnergy + other.HorizontalEnergy,
        VelocityEnergy + other.VelocityEnergy, DisplacementEnergy + other.DisplacementEnergy);
}
