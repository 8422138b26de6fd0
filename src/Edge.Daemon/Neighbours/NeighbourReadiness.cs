using Edge.Acquisition.Streams;
using Edge.Daemon.Readiness;
using Edge.Daemon.Status;
using Edge.Inference.Neighbours;
using Microsoft.Extensions.Hosting;

namespace Edge.Daemon.Neighbours;

/// <summary>Tells readiness which stations act alone for want of neighbours, and which listeners have nobody to listen to.</summary>
internal sealed class NeighbourReadiness(NeighbourService service, LiveStations stations, ReadinessMonitor readiness, TimeProvider time) : IHostedService, IDisposable
{
    public const string ActsAlone = "acts_alone", Unconfirmed = "unconfirmed_alarm";

    /// <summary>A larger gateway takes longer than a second over a round.</summary>
    private const double StationsPerSecond = 1000;

    private readonly Lock gate = new();
    private readonly Dictionary<(StationId, string Code), string?> remarks = [];
    private ITimer? timer;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        lock (gate)
        {
            timer = time.CreateTimer(_ => Look(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            Look();
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        Dispose();
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        lock (gate)
        {
            timer?.Dispose();
            timer = null;
        }
    }

    private void Look()
    {
        lock (gate)
        {
            foreach (StationId station in service.Members)
            {
                Tell(station, service.Use((network, nowS) => network.StandingOf(station, nowS)));
            }

            timer?.Change(TimeSpan.FromSeconds(Math.Max(1, service.MemberCount / StationsPerSecond)), Timeout.InfiniteTimeSpan);
        }
    }

    private void Tell(StationId station, Standing standing)
    {
        if (!stations.HasSensor(station))
        {
            readiness.SetListener(station, hasArmedNeighbour: standing.CanBeWarned);
            return;
        }

        const string Doubt = "within the last hour an alarm never got its votes: either this sensor was disturbed, or its neighbours cannot feel what it does";
        Tell(station, ActsAlone, standing.WhyAlone() is { } why ? $"it acts alone: {why}" : null);
        Tell(station, Unconfirmed, standing.WasUnconfirmed ? Doubt : null);
    }

    private void Tell(StationId station, string code, string? text)
    {
        if (text == remarks.GetValueOrDefault((station, code)))
        {
            return;
        }

        remarks[(station, code)] = text;
        if (text is null)
        {
            readiness.ClearRemark(station, code);
        }
        else
        {
            readiness.SetRemark(station, new Remark(code, text, Degrades: true));
        }
    }
}
