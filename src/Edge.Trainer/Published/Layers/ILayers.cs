namespace Edge.Trainer.Published.Layers;

/// <summary>
/// What window networks are made of. Each network is written once against this; TorchSharp computes it, and the exporter
/// writes it down as ONNX. Signals are [batch, channels, samples] until they are flattened.
/// </summary>
/// <typeparam name="T">A tensor, or the name of one.</typeparam>
internal interface ILayers<T>
{
    T Apply(Layer layer, T x);

    /// <summary>A batch norm that follows an activation, and so cannot be folded into a layer.</summary>
    T Normalise(TorchSharp.Modules.BatchNorm1d norm, T x);

    T Relu(T x);

    T LeakyRelu(T x, float slope);

    /// <summary>Halves the length, rounding up.</summary>
    T MaxPool(T x);

    /// <summary>Doubles the length by repeating each sample.</summary>
    T Upsample(T x);

    /// <summary>Keeps the first samples.</summary>
    T Crop(T x, int length);

    /// <summary>Joins along the channels.</summary>
    T Concat(IReadOnlyList<T> parts);

    T Add(T x, T y);

    T Flatten(T x);

    T Sigmoid(T x);

    /// <summary>Along the last axis.</summary>
    T Softmax(T x);
}
