using static TorchSharp.torch;

namespace Edge.Trainer.Published.Layers;

/// <summary>
/// A network from one window to one answer. As a module it gives the scores that its loss is taken on. Its last layer
/// is a field named <c>head</c>, which is how fine-tuning finds it.
/// </summary>
internal abstract class WindowNetwork(string name) : nn.Module<Tensor, Tensor>(name)
{
    /// <summary>From the input to the scores.</summary>
    public abstract T Scores<T>(ILayers<T> layers, T x);

    /// <summary>From the scores to what the bundle's graph gives.</summary>
    public abstract T Answer<T>(ILayers<T> layers, T scores);

    public override Tensor forward(Tensor input) => TorchLayers.Leave(Scores(TorchLayers.Instance, TorchLayers.Enter(input)));
}
