namespace Edge.Daemon.Mqtt;

/// <summary>Waits that double up to a limit. Each is cut by up to half at random, so that a fleet does not return all at once.</summary>
internal sealed class Backoff(TimeSpan first, TimeSpan longest, Random random)
{
    private int failures;

    public TimeSpan Next()
    {
        double ceilingS = Math.Min(longest.TotalSeconds, Math.ScaleB(first.TotalSeconds, Math.Min(failures++, 30)));
        return TimeSpan.FromSeconds(ceilingS * (1 - random.NextDouble() / 2));
    }

    public void Reset() => failures = 0;
}
