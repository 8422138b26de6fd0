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
    private readonly GraphRunner runner;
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
        var tensors = new GraphTensors([new GraphTensor(Spec.Input, Spec.InputShape(Manifest.Components))], [new GraphTensor(Spec.Output, Spec.OutputShape())]);
        (input, output) = (tensors.Inputs[0].Values, tensors.Outputs[0].Values);
        try
        {
            runner = new GraphRunner(OnnxSessions.Open(bundle, options), tensors);
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException($"{Manifest.Label}: the graph's tensors do not have the manifest's names and shapes: {OnnxSessions.OneLine(error)}.", error);
        }

        options.Accelerator?.Adopt(bundle, runner);
    }

    public Manifest Manifest { get; }

    public WindowSpec Spec { get; }

    public string Provider => runner.Model.Provider;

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

    public void Dispose() => runner.Dispose();

    private void Run()
    {
        // A network that normalises inside its graph would answer a flat line with NaN.
        if (!input.AsSpan().ContainsAnyExcept(0))
        {
            output.AsSpan().Clear();
            return;
        }

        runner.Run(rows: 1);
        if (!float.IsFinite(TensorPrimitives.Sum(output)))
        {
            throw new ArithmeticException($"{Manifest.Label} gave an answer that is not a number.");
        }
    }
}
