using Edge.Inference.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Streaming;

/// <summary>A streaming graph with its tensors bound once, so that a run neither allocates nor copies.</summary>
internal sealed class StreamGraph : IDisposable
{
    private readonly OnnxModel model;
    private readonly RunOptions run = new();
    private readonly List<IDisposable> natives = [];
    private readonly OrtIoBinding[] bindings;
    private readonly Rows features;
    private readonly Rows classes;
    private readonly Rows[] pasts;
    private readonly Rows[] nows;

    /// <summary>Takes over <paramref name="model"/>.</summary>
    public StreamGraph(OnnxModel model, StreamSpec spec, int maxBatch)
    {
        this.model = model;
        features = new Rows(spec.Input, StreamSpec.InputWidth, maxBatch);
        classes = new Rows(spec.Output, spec.Classes, maxBatch);
        pasts = Array.ConvertAll(spec.Delays, line => new Rows(line.Input, line.Width * line.Lags.Length, maxBatch));
        nows = Array.ConvertAll(spec.Delays, line => new Rows(line.Output, line.Width, maxBatch));
        bindings = new OrtIoBinding[maxBatch];
        try
        {
            // A binding has a fixed shape, so each batch size gets its own view of the same memory.
            for (int rows = 1; rows <= maxBatch; rows++)
            {
                OrtIoBinding binding = bindings[rows - 1] = Keep(model.Session.CreateIoBinding());
                Array.ForEach([features, .. pasts], input => binding.BindInput(input.Name, Keep(input.View(rows))));
                Array.ForEach([classes, .. nows], output => binding.BindOutput(output.Name, Keep(output.View(rows))));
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

    public Span<float> Input(int row) => features[row];

    /// <summary>The part of the input that belongs to the newest frame.</summary>
    public Span<float> NewFeatures(int row) => features[row][FrontEnd.FrameWidth..];

    public Span<float> Past(int line, int row) => pasts[line][row];

    public ReadOnlySpan<float> Now(int line, int row) => nows[line][row];

    public ReadOnlySpan<float> Classes(int row) => classes[row];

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

    private readonly struct Rows(string name, int width, int count)
    {
        private readonly float[] values = GC.AllocateArray<float>(width * count, pinned: true);

        public string Name => name;

        public Span<float> this[int row] => values.AsSpan(row * width, width);

        public OrtValue View(int rows) =>
            OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, values.AsMemory(0, rows * width), [rows, width]);
    }
}
