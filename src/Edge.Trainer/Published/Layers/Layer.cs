using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Edge.Trainer.Published.Layers;

internal enum LayerKind
{
    Convolution,
    Transposed,
    Dense,
}

/// <summary>A linear map with the batch norm that may follow it. The two become one on export.</summary>
internal sealed class Layer : nn.Module<Tensor, Tensor>
{
    private readonly nn.Module<Tensor, Tensor> map;
    private readonly BatchNorm1d? norm;

    private Layer(LayerKind kind, nn.Module<Tensor, Tensor> map, int outputs, bool normalised, int stride = 1, int padding = 0)
        : base(nameof(Layer))
    {
        (Kind, Stride, Padding, this.map) = (kind, stride, padding, map);
        norm = normalised ? nn.BatchNorm1d(outputs) : null;
        RegisterComponents();
    }

    public LayerKind Kind { get; }

    public int Stride { get; }

    public int Padding { get; }

    /// <summary>With an odd kernel, the output has ceil(samples / stride) samples.</summary>
    public static Layer Convolution(int inputs, int outputs, int kernel, int stride = 1, bool normalised = true) =>
        new(LayerKind.Convolution, nn.Conv1d(inputs, outputs, kernel, stride, kernel / 2, bias: !normalised), outputs, normalised, stride, kernel / 2);

    /// <summary>The output has samples × stride samples. The kernel exceeds the stride by an even number.</summary>
    public static Layer Transposed(int inputs, int outputs, int kernel, int stride, bool normalised = true)
    {
        int padding = (kernel - stride) / 2;
        return new(LayerKind.Transposed, nn.ConvTranspose1d(inputs, outputs, kernel, stride, padding, bias: !normalised), outputs, normalised, stride, padding);
    }

    public static Layer Dense(int inputs, int outputs, bool normalised = true) =>
        new(LayerKind.Dense, nn.Linear(inputs, outputs, hasBias: !normalised), outputs, normalised);

    /// <summary>A batch norm in evaluation mode, as a factor and an offset for each channel.</summary>
    public static (Tensor Scale, Tensor Shift) Affine(BatchNorm1d norm)
    {
        Tensor scale = norm.weight! / (norm.running_var! + norm.eps).sqrt();
        return (scale, norm.bias! - norm.running_mean! * scale);
    }

    /// <param name="input">Laid out as <see cref="TorchLayers"/> has it.</param>
    public override Tensor forward(Tensor input)
    {
        Tensor mapped = map switch
        {
            Conv1d plain => nn.functional.conv2d(input, plain.weight!.unsqueeze(2), plain.bias, [1, Stride], [0, Padding]),
            ConvTranspose1d transposed => nn.functional.conv_transpose2d(input, transposed.weight!.unsqueeze(2), transposed.bias, [1, Stride], [0, Padding]),
            _ => map.call(input),
        };
        return norm is null ? mapped : TorchLayers.Instance.Normalise(norm, mapped);
    }

    /// <summary>Sets where the outputs of a layer without batch norm start from.</summary>
    public Layer StartingAt(float bias)
    {
        nn.init.constant_(map.get_parameter("bias")!, bias);
        return this;
    }

    /// <summary>The weight and bias of the one map that the layer is in evaluation mode.</summary>
    public (Tensor Weight, Tensor Bias) Folded()
    {
        Tensor weight = map.get_parameter("weight")!;
        if (norm is null)
        {
            return (weight, map.get_parameter("bias")!);
        }

        (Tensor scale, Tensor shift) = Affine(norm);
        return (weight * Kind switch { LayerKind.Convolution => scale.view(-1, 1, 1), LayerKind.Transposed => scale.view(1, -1, 1), _ => scale.view(-1, 1) }, shift);
    }
}
