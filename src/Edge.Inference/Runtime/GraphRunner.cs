using System.Numerics.Tensors;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Runtime;

/// <summary>
/// Runs a graph on its CPU session, or on a GPU session once it has been handed one. A graph keeps no state between
/// calls, so the change needs no priming, and a call that fails on the GPU is simply made again on the CPU.
/// One thread runs it; any may hand it a session.
/// </summary>
internal sealed class GraphRunner : IDisposable
{
    private readonly Lock gate = new();
    private readonly BoundSession cpu;
    private volatile Gpu? gpu;
    private int latestRows;

    /// <summary>Takes over <paramref name="model"/>, and runs it once at each end of its range of batches.</summary>
    /// <exception cref="OnnxRuntimeException">The graph's tensors have other names or shapes.</exception>
    public GraphRunner(OnnxModel model, GraphTensors tensors)
    {
        Tensors = tensors;
        try
        {
            cpu = new BoundSession(model, tensors);
            foreach (int rows in ((int[])[tensors.MaxRows, 1]).Distinct())
            {
                Run(rows);
            }
        }
        catch
        {
            cpu?.Dispose();
            model.Dispose();
            throw;
        }
    }

    public GraphTensors Tensors { get; }

    /// <summary>The session that a batch like the latest runs on.</summary>
    public OnnxModel Model => gpu is { } current && latestRows >= current.MinRows ? current.Session.Model : cpu.Model;

    public bool IsDisposed { get; private set; }

    public void Run(int rows)
    {
        latestRows = rows;
        if (gpu is not { } current || rows < current.MinRows || !TryRun(current, rows))
        {
            cpu.Run(rows);
        }
    }

    /// <summary>Takes over <paramref name="model"/>, for batches of at least <paramref name="minRows"/>.</summary>
    /// <param name="failed">Told why, on a thread of the pool, if the session is ever given up.</param>
    public void Accelerate(OnnxModel model, int minRows, Action<string> failed)
    {
        var offered = new Gpu(new BoundSession(model, Tensors), minRows, failed);
        lock (gate)
        {
            if (!IsDisposed)
            {
                gpu = offered;
                return;
            }
        }

        offered.Dispose();
    }

    public void Dispose()
    {
        lock (gate)
        {
            IsDisposed = true;
        }

        // Freeing a GPU's memory waits for the device, and this may be the pipeline's thread.
        if (Interlocked.Exchange(ref gpu, null) is { } current)
        {
            Task.Run(current.Dispose);
        }

        cpu.Dispose();
        cpu.Model.Dispose();
    }

    private bool TryRun(Gpu current, int rows)
    {
        try
        {
            current.Session.Run(rows);
            foreach (GraphTensor output in Tensors.Outputs)
            {
                // Half precision overflows at 65,504.
                if (!float.IsFinite(TensorPrimitives.Sum(output.First(rows))))
                {
                    GiveUp(current, "its answer was not a number");
                    return false;
                }
            }

            return true;
        }
        catch (OnnxRuntimeException error)
        {
            GiveUp(current, GpuSessions.Explain(error));
            return false;
        }
    }

    private void GiveUp(Gpu current, string reason)
    {
        gpu = null;
        Task.Run(() =>
        {
            current.Failed(reason);
            current.Dispose();
        });
    }

    private sealed record Gpu(BoundSession Session, int MinRows, Action<string> Failed) : IDisposable
    {
        public void Dispose()
        {
            Session.Dispose();
            Session.Model.Dispose();
        }
    }
}
