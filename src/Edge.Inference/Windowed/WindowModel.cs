using System.Numerics.Tensors;
using Edge.Acquisition;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Edge.Inference.Windowed;

/// <summary>A window bundle, loaded, with its tensors bound once. One thread at a time may use it.</summary>
internal sealed class WindowModel : IDisposable
{
    private readonly OnnxModel model;
    private readonly RunOptions run = new();
    private readonly OrtIoBinding binding;
    private readonly OrtValue inputView;
    private readonly OrtValue outputView;
    private readonly WindowShaper shaper;
    private readonly Waveform recent;
    private readonly float[] input;
    private readonly float[] output;

    /// <exception cref="InputException">The graph does not load, or is not what the manifest says.</exception>
    public WindowModel(ModelBundle bundle, RuntimeOptions options)
    {
        Manifest = bundle.Manifest;
        Spec = Manifest.Window ?? throw new InputException($"{Manifest.Label}: not a window model.");
        shaper = new WindowShaper(Spec, Manifest.RateHz, Manifest.Components);
        recent = Waveform.Silence(Span);
        input = GC.AllocateArray<float>(shaper.InputLength, pinned: true);
        output = GC.AllocateArray<float>(Spec.Channels.Length * (Spec.Kind == WindowOutput.PerSample ? Spec.Samples : 1), pinned: true);
        model = OnnxSessions.Open(bundle, options);
        binding = model.Session.CreateIoBinding();
        inputView = OrtValue.CreateTensorValueFromMemory(input, Spec.InputShape(Manifest.Components));
        outputView = OrtValue.CreateTensorValueFromMemory(output, Spec.OutputShape());
        try
        {
            binding.BindInput(Spec.Input, inputView);
            binding.BindOutput(Spec.Output, outputView);
            model.Session.RunWithBinding(run, binding);
        }
        catch (OnnxRuntimeException error)
        {
            Dispose();
            throw new InputException($"{Manifest.Label}: the graph's tensors do not have the manifest's names and shapes: {OnnxSessions.OneLine(error)}.", error);
        }
    }

    public Manifest Manifest { get; }

    public WindowSpec Spec { get; }

    public string Provider => model.Provider;

    /// <inheritdoc cref="WindowShaper.Span"/>
    public int Span => shaper.Span;

    /// <inheritdoc cref="WindowShaper.Anchor"/>
    public int Anchor => shaper.Anchor;

    /// <summary>The distance between two samples of a per-sample output, in samples at 100 Hz.</summary>
    public double Step => SampleRing.RateHz / Manifest.RateHz;

    /// <summary>One channel of the latest answer: a value for each sample, or a single value. Empty if the model has no such channel.</summary>
    public ReadOnlySpan<float> this[OutputChannel channel]
    {
        get
        {
            int width = output.Length / Spec.Channels.Length, index = Spec.IndexOf(channel);
            return index < 0 ? [] : output.AsSpan(index * width, width);
        }
    }

    /// <summary>Answers for the window that ends at <paramref name="end"/>, using nothing from before <paramref name="earliest"/>.</summary>
    public void Run(SampleRing ring, long earliest, long end)
    {
        long first = Math.Clamp(Math.Max(earliest, ring.Oldest), end - Span, end);
        int skipped = (int)(first - (end - Span));
        for (int c = 0; c < 3 && first < end; c++)
        {
            ring.Read((Component)c, first, recent[c].AsSpan(skipped));
        }

        shaper.Shape(recent, 0, skipped, Span, input);
        Run();
    }

    /// <summary>Answers for the window that begins at <paramref name="start"/>, which may reach beyond either end of the data.</summary>
    public void Run(Waveform motion, int start)
    {
        shaper.Shape(motion, start, input);
        Run();
    }

    /// <summary>Answers for the latest window turned upside down. Every normalisation is an odd function, so that is its negative.</summary>
    public void RunInverted()
    {
        TensorPrimitives.Negate(input, input);
        Run();
    }

    public void Dispose()
    {
        binding.Dispose();
        inputView.Dispose();
        outputView.Dispose();
        run.Dispose();
        model.Dispose();
    }

    private void Run()
    {
        // A network that normalises inside its graph would answer a flat line with NaN.
        if (!input.AsSpan().ContainsAnyExcept(0))
        {
            output.AsSpan().Clear();
            return;
        }

        model.Session.RunWithBinding(run, binding);
        if (!float.IsFinite(TensorPrimitives.Sum(output)))
        {
            throw new ArithmeticException($"{Manifest.Label} gave an answer that is not a number.");
        }
    }
}
