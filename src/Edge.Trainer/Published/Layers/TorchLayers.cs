using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Edge.Trainer.Published.Layers;

/// <summary>
/// Computes a network, for training. Between <see cref="Enter"/> and <see cref="Leave"/> a signal is an image one row
/// high with its channels last in memory, which libtorch trains on a CPU much faster than a one-dimensional signal.
/// </summary>
internal sealed class TorchLayers : ILayers<Tensor>
{
    public static TorchLayers Instance { get; } = new();

    public static Tensor Enter(Tensor signal) =>
        signal.transpose(1, 2).flatten().view(signal.shape[0], 1, -1, signal.shape[1]).permute(0, 3, 1, 2);

    public static Tensor Leave(Tensor scores) => scores.dim() == 4 ? scores.squeeze(2) : scores;

    public Tensor Apply(Layer layer, Tensor x) => layer.call(x);

    public Tensor Normalise(BatchNorm1d norm, Tensor x) =>
        nn.functional.batch_norm(x, norm.running_mean, norm.running_var, norm.weight, norm.bias, norm.training, eps: norm.eps);

    public Tensor Relu(Tensor x) => x.relu();

    public Tensor LeakyRelu(Tensor x, float slope) => nn.functional.leaky_relu(x, slope);

    public Tensor MaxPool(Tensor x) => nn.functional.max_pool2d(x, new long[] { 1, 2 }, ceil_mode: true);

    public Tensor Upsample(Tensor x) => cat([x, x], 1).permute(0, 2, 3, 1).reshape(x.shape[0], 1, -1, x.shape[1]).permute(0, 3, 1, 2);

    public Tensor Crop(Tensor x, int length) => x.narrow(3, 0, length);

    public Tensor Concat(IReadOnlyList<Tensor> parts) => cat([.. parts], 1);

    public Tensor Add(Tensor x, Tensor y) => x + y;

    public Tensor Flatten(Tensor x) => x.flatten(1);

    public Tensor Sigmoid(Tensor x) => x.sigmoid();

    public Tensor Softmax(Tensor x) => x.softmax(-1);
}
