using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Edge.Trainer.Published.Layers;

/// <summary>Computes a network, for training.</summary>
internal sealed class TorchLayers : ILayers<Tensor>
{
    public static TorchLayers Instance { get; } = new();

    public Tensor Apply(Layer layer, Tensor x) => layer.call(x);

    public Tensor Normalise(BatchNorm1d norm, Tensor x) => norm.call(x);

    public Tensor Relu(Tensor x) => x.relu();

    public Tensor LeakyRelu(Tensor x, float slope) => nn.functional.leaky_relu(x, slope);

    public Tensor MaxPool(Tensor x) => nn.functional.max_pool1d(x, 2, ceil_mode: true);

    public Tensor Upsample(Tensor x) => stack([x, x], -1).flatten(2);

    public Tensor Crop(Tensor x, int length) => x.narrow(2, 0, length);

    public Tensor Concat(IReadOnlyList<Tensor> parts) => cat([.. parts], 1);

    public Tensor Add(Tensor x, Tensor y) => x + y;

    public Tensor Flatten(Tensor x) => x.flatten(1);

    public Tensor Sigmoid(Tensor x) => x.sigmoid();

    public Tensor Softmax(Tensor x) => x.softmax(-1);
}
