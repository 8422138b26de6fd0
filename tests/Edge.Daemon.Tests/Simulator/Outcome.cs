using Edge.Daemon.Status;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>What could be seen of a daemon from outside, in true seconds since its start.</summary>
internal sealed class Outcome
{
    /// <summary>Each time that an alarm closed the relay or renewed its hold.</summary>
    public List<double> RelayClosedS { get; } = [];

    public List<double> HookRanS { get; } = [];

    /// <summary>Readiness after each step; no reason means armed.</summary>
    public List<(double TimeS, NotArmedReason? Reason)> Readiness { get; } = [];

    /// <summary>The exceptions that the daemon logged, other than those that were put in its way.</summary>
    public List<Exception> Errors { get; } = [];

    /// <summary>When the newest sample that had been delivered was taken, at each step.</summary>
    public List<(double TimeS, double TakenS)> Deliveries { get; } = [];

    public Action<double, string> Trace { get; init; }

    public double DataAgeAt(double timeS) => timeS - Deliveries.FindLast(delivery => delivery.TimeS <= timeS + 1e-6).TakenS;

    /// <summary>Whether the station was not armed throughout a span of time.</summary>
    public bool SaidSo(double fromS, double untilS) => !Readiness.Exists(look => look.Reason is null && look.TimeS >= fromS && look.TimeS <= untilS);

    public override string ToString()
    {
        var changes = Readiness.Where((look, i) => i == 0 || look.Reason != Readiness[i - 1].Reason).Select(look => $"{look.TimeS:0.##} {look.Reason?.ToString() ?? "armed"}");
        return $"readiness: {string.Join(", ", changes)}\n  relay: {Times(RelayClosedS)}\n  hook: {Times(HookRanS)}";

        static string Times(List<double> times) => string.Join(", ", times.Distinct().Select(timeS => $"{timeS:0.##}"));
    }
}
