using Edge.Acquisition.Streams;
using Edge.Inference.Stations;

namespace Edge.Daemon.Pipelines;

/// <summary>What a pipeline had made of a station's data when it last finished a batch of them. Times are by the monotonic clock.</summary>
/// <param name="HeardAtS">When a packet last came.</param>
/// <param name="WatchedAtS">When a frame was last watched for an alarm; null if none has been.</param>
/// <param name="PatienceS">How long the station may rightly go without one, given how its data are packed.</param>
internal readonly record struct StationProgress(Coverage Coverage, double HeardAtS, double? WatchedAtS, double PatienceS);

/// <summary>How a station's data come, and how far they have been processed. Written on the pipeline's thread, read on any without waiting for it.</summary>
internal sealed class StationTraffic(Station station, Shard shard, double firstHeardAtS)
{
    /// <summary>Beyond three packets. The timeline may wait longer for an erratic link, but readiness must give notice in time.</summary>
    private const double MostWaitS = 3;

    private readonly Lock gate = new();
    private StationProgress progress = new(default, firstHeardAtS, null, 0);

    /// <summary>By the host's wall clock.</summary>
    public Timestamp Arrival { get; private set; }

    /// <summary>How long the digitizer took to fill the latest packet.</summary>
    public double FillS { get; private set; }

    /// <summary>From the packet's last sample to its arrival, which includes any difference between the two clocks.</summary>
    public double TransportS { get; private set; }

    /// <summary>The digitizer says that its clock is not locked.</summary>
    public bool TimeQuestionable { get; private set; }

    public StationClock Clock { get; } = new();

    public Sensor? WarningSensor => station.WarningSensor;

    public Shard Shard => shard;

    /// <summary>By the monotonic clock.</summary>
    public double FirstHeardAtS => firstHeardAtS;

    public StationProgress Progress
    {
        get
        {
            lock (gate)
            {
                return progress;
            }
        }
    }

    /// <summary>Its place among the <see cref="StationGroups"/> of the latest batch that it was in. For the pipeline's thread.</summary>
    public int Group { get; set; }

    /// <summary>Whether it has packets whose frames are yet to run. For the pipeline's thread.</summary>
    public bool IsHeard { get; set; }

    public void Record(in Packet packet, Timestamp arrival)
    {
        (Arrival, FillS, TransportS) = (arrival, packet.Samples.Length / packet.RateHz, arrival.SecondsSince(packet.End));
        TimeQuestionable = (packet.Quality & PacketQuality.TimeQuestionable) != 0;
    }

    /// <summary>A batch's packets have been filed, and their frames are about to run.</summary>
    public void Filed(in HostTime now) => Clock.Observe(station, now);

    public void Processed(in HostTime now)
    {
        Coverage coverage = station.Coverage;
        lock (gate)
        {
            double? watchedAtS = coverage.Frames > progress.Coverage.Frames ? now.MonotonicS : progress.WatchedAtS;
            if (coverage.Sensor != progress.Coverage.Sensor && watchedAtS is not null)
            {
                // Those frames may have been the last of the sensor that it has just left.
                watchedAtS = Clock.HeardAtS(coverage.Sensor);
            }

            progress = new StationProgress(coverage, now.MonotonicS, watchedAtS, coverage.Sensor is { } sensor ? Math.Min(sensor.PatienceS, MostWaitS + 3 * sensor.PacketS) : FillS);
        }
    }
}
