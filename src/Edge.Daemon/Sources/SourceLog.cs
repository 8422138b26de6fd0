using Edge.Acquisition.Sources;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Edge.Daemon.Sources;

/// <summary>Logs each change in a source's health. It looks once a second, so a flood of bad input cannot flood the log.</summary>
internal sealed partial class SourceLog(IEnumerable<ISource> sources, TimeProvider time, ILogger<SourceLog> log) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Dictionary<ISource, SourceHealth> said = [];
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            foreach (ISource source in sources)
            {
                SourceHealth before = said.GetValueOrDefault(source), now = said[source] = source.Health;
                if (now.Problem is not null && now.Problem != before.Problem)
                    LogProblem(log, source.Name, now.Problem);

                if (now.Connected && (!before.Connected || now.Reconnects > before.Reconnects))
                    LogConnected(log, source.Name);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Source}: {Problem}")]
    private static partial void LogProblem(ILogger log, string source, string problem);

    [LoggerMessage(LogLevel.Information, "{Source}: connected")]
    private static partial void LogConnected(ILogger log, string source);
}
