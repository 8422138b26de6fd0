using Edge.Inference.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Streaming;

/// <summary>A streaming graph with its four tensors bound once, so that a run neither allocates nor copies.</summary>
internal sealed class StreamGraph : IDisposable
{
    private readonly OnnxModel model;
    private readonly RunOptions run = new();
    private readonly List<IDisposable> natives = [];
    private readonly OrtIoBinding[] bindings;
    private readonly Rows features;
    private readonly Rows past;
    private readonly Rows classes;
    private readonly Rows now;

    /// <summary>Takes over <paramref name="model"/>.</summary>
    public StreamGraph(OnnxModel model, StreamSpec spec, int maxBatch)
    {
        this.model = model;
        features = new Rows(FrontEnd.FrameWidth, maxBatch);
        past = new Rows(spec.PastWidth, maxBatch);
        classes = new Rows(spec.Classes, maxBatch);
        now = new Rows(spec.NowWidth, maxBatch);
        bindings = new OrtIoBinding[maxBatch];
        try
        {
            // A binding has a fixed shape, so each batch size gets its own view of the same memory.
            for (int rows = 1; rows <= maxBatch; rows++)
            {
                OrtIoBinding binding = bindings[rows - 1] = Keep(model.Session.CreateIoBinding());
                binding.BindInput(spec.Input, Keep(features.View(rows)));
                binding.BindInput(spec.StateInput, Keep(past.View(rows)));
                binding.BindOutput(spec.Output, Keep(classes.View(rows)));
                binding.BindOutput(spec.StateOutput, Keep(now.View(rows)));
            }

            Run(1);
            Run(maxBatch);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public int MaxBatch => bindings.Length;

    public Span<float> Features(int row) => features[row];

    public Span<float> Past(int row) => past[row];

    public ReadOnlySpan<float> Classes(int row) => classes[row];

    public ReadOnlySpan<float> Now(int row) => now[row];

    public void Run(int rows) => model.Session.RunWithBinding(run, bindings[rows - 1]);

    public void Dispose()
    {
        natives.ForEach(native => native.Dispose());
        run.Dispose();
        model.Dispose();
    }

    private T Keep<T>(T native)
        where T : IDisposable
    {
        natives.Add(native);
        return native;
    }

    private readonly struct Rows(int width, int count)
    {
        private readonly float[] values = GC.AllocateArray<float>(width * count, pinned: true);

        public Span<float> this[int row] => values.AsSpan(row * width, width);

        public OrtValue View(int rows) =>
            OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, values.AsMemory(0, rows * width), [rows, width]);
    }
}
