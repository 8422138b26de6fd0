using Edge.Acquisition;
using Edge.Inference.Bundles;
using Edge.Inference.Runtime;
using Edge.Inference.Windowed;

namespace Edge.Inference.Picking;

/// <summary>Puts the second look together from bundles, each in the place that its role names.</summary>
internal static class SecondLooks
{
    /// <summary>The shipped bundles that did best on the development set.</summary>
    public static IReadOnlyList<string> Defaults { get; } = ["verifier", "refiner", "polarity"];

    /// <summary>The default second look. It always works: a network that does not load gives way to the classical method.</summary>
    /// <param name="notice">Told of each bundle that did not load.</param>
    /// <param name="replacements">
    /// Names or folders of bundles that take the place of the defaults of their role. A per-sample detector both verifies
    /// and times; <c>aic</c> leaves out all the defaults.
    /// </param>
    /// <exception cref="InputException">A replacement does not load, or is of no use in a second look.</exception>
    public static ISecondLook Create(RuntimeOptions options, Action<string> notice, IReadOnlyList<string>? replacements = null)
    {
        var chosen = new Dictionary<ModelRole, WindowModel>();
        try
        {
            foreach (string name in (replacements ?? []).Where(name => name != SecondLook.ClassicalName).Reverse())
            {
                Seat(name, options, chosen);
            }
        }
        catch (InputException)
        {
            chosen.Values.Distinct().ToList().ForEach(model => model.Dispose());
            throw;
        }

        foreach (string name in replacements?.Contains(SecondLook.ClassicalName) == true ? [] : Defaults)
        {
            try
            {
                Seat(name, options, chosen);
            }
            catch (Exception error) when (error is InputException or TypeInitializationException or DllNotFoundException)
            {
                notice($"The second look goes without its {name} network: {error.GetBaseException().Message}");
            }
        }

        return new SecondLook(chosen.GetValueOrDefault(ModelRole.Verifier), chosen.GetValueOrDefault(ModelRole.Onset), chosen.GetValueOrDefault(ModelRole.Polarity));
    }

    /// <summary>The places in a second look that a model can take.</summary>
    public static ModelRole[] RolesOf(Manifest manifest) => manifest.Window switch
    {
        { Kind: WindowOutput.Classes } spec when manifest.Role == ModelRole.Polarity =>
            spec.IndexOf(OutputChannel.Up) >= 0 && spec.IndexOf(OutputChannel.Down) >= 0 ? [ModelRole.Polarity] : [],
        { } spec when spec.IndexOf(OutputChannel.P) >= 0 => (manifest.Role, spec.Kind) switch
        {
            (ModelRole.Trigger, WindowOutput.PerSample) => [ModelRole.Verifier, ModelRole.Onset],
            (ModelRole.Trigger or ModelRole.Verifier, not WindowOutput.Offset) => [ModelRole.Verifier],
            (ModelRole.Onset, not WindowOutput.Classes) => [ModelRole.Onset],
            _ => [],
        },
        _ => [],
    };

    private static void Seat(string nameOrFolder, RuntimeOptions options, Dictionary<ModelRole, WindowModel> chosen)
    {
        ModelBundle bundle = ModelCatalog.Open(nameOrFolder);
        ModelRole[] roles = RolesOf(bundle.Manifest);
        if (roles.Length == 0)
        {
            throw new InputException($"{bundle.Manifest.Label}: this model cannot be part of a second look, which takes window models of P or of polarity.");
        }

        WindowModel? model = null;
        foreach (ModelRole role in roles.Where(role => !chosen.ContainsKey(role)))
        {
            chosen[role] = model ??= new WindowModel(bundle, options);
        }
    }
}
