using Edge.Acquisition;
using Edge.Inference.Bundles;

namespace Edge.Inference.Runtime;

/// <summary>Where a loaded model runs, and why there.</summary>
/// <param name="FellBack">A GPU was asked for, or was in use, and the CPU has taken its place.</param>
internal sealed record Placement(string Model, ExecutionProvider Wanted, string Provider, string Arithmetic, string? Reason, bool FellBack);

/// <summary>
/// Finds each model its provider. The model is already at work on the CPU; meanwhile GPU sessions are built, self-tested
/// and timed in the background, one at a time, and the winner is slipped under it between two calls. Thread-safe.
/// </summary>
/// <param name="gpus">Those that <see cref="ExecutionProvider.Auto"/> tries.</param>
/// <param name="open">Throws <see cref="InputException"/> for a plan that cannot be carried out.</param>
/// <param name="measure">Times one call on so many rows.</param>
internal sealed class Accelerator(
    Func<ModelRole, ExecutionProvider> wanted, IReadOnlyList<ExecutionProvider> gpus, Func<GpuPlan, OnnxModel> open, Func<ModelBundle, OnnxModel, int, TimeSpan> measure)
{
    private readonly Lock gate = new();
    private readonly List<Ward> wards = [];

    /// <summary>Raised on a background thread when a model has been placed, and when its GPU fails.</summary>
    public event Action<Placement>? Changed;

    /// <summary>Completes when the models adopted so far have been placed.</summary>
    public Task Settled { get; private set; } = Task.CompletedTask;

    /// <summary>Of the models that are now loaded. Copies of one on several pipelines are listed once, unless they differ.</summary>
    public IReadOnlyList<Placement> Placements
    {
        get
        {
            lock (gate)
            {
                return [.. wards.Where(ward => !ward.Runner.IsDisposed).Select(ward => ward.Placement).Distinct()];
            }
        }
    }

    /// <summary>The smallest batch on which a GPU, whose time hardly depends on the batch, beats the CPU; null if it never does.</summary>
    public static int? BreakEvenRows(TimeSpan gpu, TimeSpan cpuOne, TimeSpan cpuAll, int maxRows) =>
        gpu < cpuOne ? 1 : gpu >= cpuAll ? null : 2 + (int)((maxRows - 1) * ((gpu - cpuOne) / (cpuAll - cpuOne)));

    /// <summary>Returns at once.</summary>
    public void Adopt(ModelBundle bundle, GraphRunner runner)
    {
        var ward = new Ward(bundle, runner, wanted(bundle.Manifest.Role));
        lock (gate)
        {
            wards.RemoveAll(old => old.Runner.IsDisposed);
            wards.Add(ward);
            if (ward.Wanted != ExecutionProvider.Cpu && (ward.Wanted != ExecutionProvider.Auto || gpus.Count > 0))
            {
                ward.Outcome = new Outcome("a GPU session is being prepared");
                Settled = Settled.ContinueWith(_ => Place(ward), CancellationToken.None, TaskContinuationOptions.LongRunning, TaskScheduler.Default);
            }
        }
    }

    private void Place(Ward ward)
    {
        var entrants = new List<Entrant>();
        try
        {
            var refusals = new List<string>();
            foreach (ExecutionProvider provider in (ward.Wanted == ExecutionProvider.Auto ? gpus : [ward.Wanted]).TakeWhile(_ => !ward.Runner.IsDisposed))
            {
                entrants.AddRange(Enter(ward, provider, refusals) is { } entrant ? [entrant] : []);
            }

            if (entrants.MinBy(entrant => entrant.Call) is not { } best)
            {
                Settle(ward, new Outcome(string.Join("; ", refusals.Distinct()), FellBack: ward.Wanted != ExecutionProvider.Auto));
                return;
            }

            (int? minRows, string? reason) = ward.Wanted == ExecutionProvider.Auto ? Race(ward, best) : (1, null);
            ward.Outcome = new Outcome(reason);
            if (minRows is { } rows)
            {
                string name = best.Model.Provider;
                ward.Runner.Accelerate(best.Model, rows, why => Settle(ward, new Outcome($"{name} failed while running: {why}", FellBack: true)));
                entrants.Remove(best);
            }

            Announce(ward);
        }
        catch (Exception error)
        {
            Settle(ward, new Outcome(GpuSessions.Explain(error), FellBack: true));
        }
        finally
        {
            entrants.ForEach(loser => loser.Model.Dispose());
        }
    }

    /// <summary>The provider's first session that passes the self-test.</summary>
    private Entrant? Enter(Ward ward, ExecutionProvider provider, List<string> refusals)
    {
        foreach (GpuPlan plan in GpuPlan.For(ward.Bundle, provider, ward.Precision, ward.Runner.Tensors.MaxRows))
        {
            OnnxModel? model = null;
            try
            {
                SelfTest.Run(ward.Bundle, model = open(plan));
                return new Entrant(model, measure(ward.Bundle, model, plan.Rows));
            }
            catch (Exception error) when (error is InputException or Microsoft.ML.OnnxRuntime.OnnxRuntimeException)
            {
                model?.Dispose();
                refusals.Add($"{provider.Name()}: {GpuSessions.Explain(error)}");
            }
        }

        return null;
    }

    private (int? MinRows, string Reason) Race(Ward ward, Entrant gpu)
    {
        // A session of its own, because the live one may be disposed of at any moment.
        using OnnxModel cpu = OnnxSessions.Open(ward.Bundle, new RuntimeOptions { Precision = ward.Precision });
        int maxRows = ward.Runner.Tensors.MaxRows;
        TimeSpan one = measure(ward.Bundle, cpu, 1), all = maxRows == 1 ? one : measure(ward.Bundle, cpu, maxRows);
        int? minRows = BreakEvenRows(gpu.Call, one, all, maxRows);
        string figures = FormattableString.Invariant($"a call takes {gpu.Call.TotalMilliseconds:G3} ms on {gpu.Model.Provider} and {one.TotalMilliseconds:G3} ms on cpu");
        return (minRows, minRows > 1 ? $"{figures}, so {gpu.Model.Provider} takes batches of {minRows} sensors or more" : figures);
    }

    private void Settle(Ward ward, Outcome outcome)
    {
        ward.Outcome = outcome;
        Announce(ward);
    }

    private void Announce(Ward ward)
    {
        if (!ward.Runner.IsDisposed)
        {
            Changed?.Invoke(ward.Placement);
        }
    }

    private sealed record Entrant(OnnxModel Model, TimeSpan Call);

    private sealed record Outcome(string? Reason, bool FellBack = false);

    private sealed record Ward(ModelBundle Bundle, GraphRunner Runner, ExecutionProvider Wanted)
    {
        public Precision Precision { get; } = Runner.Model.Precision;

        public Outcome Outcome { get; set; } = new(Reason: null);

        public Placement Placement => new(Bundle.Manifest.Label, Wanted, Runner.Model.Provider, Runner.Model.Arithmetic, Outcome.Reason, Outcome.FellBack);
    }
}
