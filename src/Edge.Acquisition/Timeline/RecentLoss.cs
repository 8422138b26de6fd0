namespace Edge.Acquisition.Timeline;

/// <summary>Whether a component has lately lost so much that what is left, with its bridges, is no picture of the ground.</summary>
internal sealed class RecentLoss
{
    private const double MemorySeconds = 5;

    // One outage counts as no more than this, and is never heavy loss by itself. Its share takes 14 s to become a trace.
    private const double LongestGapSeconds = 2, TraceShare = 0.02;

    // It takes up to 11 s to fall to the second.
    private const double HeavyShare = 0.2, LightShare = 0.11;

    private double share;

    public bool IsHeavy { get; private set; }

    public void Lost(double seconds)
    {
        bool recurs = share > TraceShare;
        share = 1 - (1 - share) * Math.Exp(-Math.Min(seconds, LongestGapSeconds) / MemorySeconds);
        IsHeavy |= recurs && share > HeavyShare;
    }

    public void Received(double seconds)
    {
        share = share < 1e-3 ? 0 : share * Math.Exp(-seconds / MemorySeconds);
        IsHeavy &= share > LightShare;
    }
}
