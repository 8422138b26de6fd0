using System.Collections.Immutable;

namespace Edge.Daemon.Fleet.Storage;

/// <summary>A bundle that is on disk and has passed its checks.</summary>
/// <param name="Sequence">The order that it answers.</param>
/// <param name="ProbationS">The seconds of data that it must run before it counts as good; 0 once it has.</param>
internal sealed record Installed(string Sha256, string Model, long Sequence, double ProbationS);

/// <summary>Why an order came to nothing.</summary>
/// <param name="WasLive">Whether its model had taken over, and was rolled back.</param>
internal sealed record Failure(string Model, bool WasLive, string Reason);

/// <summary>An order whose model is loaded but not yet live.</summary>
internal sealed record Trial(long Sequence, string Model);

/// <summary>All that a station remembers about updates. It is one file, so each change to it is one atomic step.</summary>
internal sealed record StationState
{
    /// <summary>One or two unclean stops may be anything; this many in a row are laid to the model.</summary>
    public const int CrashLimit = 3;

    private const int MaxFailures = 16;

    public int Format { get; init; } = FleetJson.Format;

    /// <summary>The standing orders as they arrived. They are verified anew at each start, against the keys of that day.</summary>
    public IReadOnlyList<byte[]> Orders { get; init; } = [];

    /// <summary>The model to start with; null for the factory one.</summary>
    public Installed? Active { get; init; }

    /// <summary>The model to fall back to; null for the factory one.</summary>
    public Installed? LastGood { get; init; }

    /// <summary>The first suspect after a crash.</summary>
    public Trial? Trying { get; init; }

    /// <summary>By sequence number. A failed order is not tried again; a new order for the same bundle is.</summary>
    public ImmutableDictionary<long, Failure> Failures { get; init; } = ImmutableDictionary<long, Failure>.Empty;

    /// <summary>The kernel's boot id while the daemon runs, and null after a clean stop.</summary>
    public string? Running { get; init; }

    public int Crashes { get; init; }

    /// <summary>The state with which to begin a run, given how the last one ended.</summary>
    public StationState Start(string bootId)
    {
        // When the whole machine went down under a proven model, the power is a likelier cause than the model.
        bool crashed = Running is not null && (Running == bootId || Trying is not null || Active?.ProbationS > 0);
        StationState state = this with { Running = bootId, Crashes = crashed ? Crashes + 1 : 0 };
        string reason = $"the process died {CrashLimit} times in a row with this model loaded.";
        return state.Crashes < CrashLimit ? state
            : Trying is not null ? state.Refuse(Trying, reason)
            : state.RollBack(reason);
    }

    public StationState Try(Trial trial) => Trying == trial ? this : this with { Trying = trial, Crashes = 0 };

    public StationState Refuse(Trial trial, string reason) =>
        this with { Failures = With(trial.Sequence, new Failure(trial.Model, WasLive: false, reason)), Trying = null, Crashes = 0 };

    /// <param name="leavesGoodModel">False if the model that is replaced must not be returned to.</param>
    public StationState Activate(Installed? model, bool leavesGoodModel)
    {
        Installed? lastGood = leavesGoodModel && Active is not { ProbationS: > 0 } ? Active : LastGood;
        return this with { Active = model, LastGood = lastGood?.Sha256 == model?.Sha256 ? null : lastGood, Trying = null, Crashes = 0 };
    }

    public StationState RollBack(string reason) => this with
    {
        Active = LastGood,
        LastGood = null,
        Failures = Active is null ? Failures : With(Active.Sequence, new Failure(Active.Model, WasLive: true, reason)),
        Crashes = 0,
    };

    private ImmutableDictionary<long, Failure> With(long sequence, Failure failure) =>
        Failures.RemoveRange(Failures.Keys.OrderDescending().Skip(MaxFailures - 1)).SetItem(sequence, failure);
}
