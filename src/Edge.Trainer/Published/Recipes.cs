using Edge.Acquisition;
using Edge.Trainer.Published.Layers;
using Edge.Trainer.Training;

namespace Edge.Trainer.Published;

/// <summary>The window models that can be trained, by name.</summary>
internal static class Recipes
{
    public static IReadOnlyList<string> Names { get; } = [Cpic.Name, Fcn.Name, Csesnet.Name, RossOnset.Name, RossPolarity.Name, Verifier.Name, Refiner.Name];

    /// <exception cref="InputException">There is no such network, or the settings make one that the daemon could not run.</exception>
    public static Recipe Create(string name, RecipeSettings settings)
    {
        Recipe recipe = name switch
        {
            Cpic.Name => new Cpic(settings),
            Fcn.Name => new Fcn(settings),
            Csesnet.Name => new Csesnet(settings),
            RossOnset.Name => new RossOnset(settings),
            RossPolarity.Name => new RossPolarity(settings),
            Verifier.Name => new Verifier(settings),
            Refiner.Name => new Refiner(settings),
            _ => throw new InputException($"'{name}' is not a window network that this program knows: {string.Join(", ", Names)}."),
        };
        return recipe.Spec.Problem(recipe.Manifest.RateHz, recipe.Manifest.Components) is { } problem ? throw new InputException($"{name}: {problem}.") : recipe;
    }

    /// <summary>A checkpoint's recipe, and its network in evaluation mode.</summary>
    public static (Recipe Recipe, WindowNetwork Network) Restore(Checkpoint checkpoint)
    {
        Recipe recipe = Create(checkpoint.Info.Network, RecipeSettings.From(checkpoint.Info.Settings));
        WindowNetwork network = recipe.CreateNetwork();
        checkpoint.Restore(network);
        network.eval();
        return (recipe, network);
    }
}
