using Edge.Acquisition;

namespace Edge.Inference.Bundles;

/// <summary>The bundles that ship beside the program.</summary>
internal static class ModelCatalog
{
    public const string DefaultTrigger = "stream";

    public static string Folder { get; } = Path.Combine(AppContext.BaseDirectory, "models");

    public static IReadOnlyList<string> Names => !Directory.Exists(Folder) ? [] :
    [
        .. Directory.GetDirectories(Folder).Where(bundle => File.Exists(Path.Combine(bundle, Manifest.FileName)))
            .Select(bundle => Path.GetFileName(bundle)).Order(StringComparer.Ordinal),
    ];

    /// <summary>Opens a shipped bundle by its name, or any bundle by its folder. A shipped name wins; <c>./name</c> is always a folder.</summary>
    public static ModelBundle Open(string nameOrFolder) =>
        Names.Contains(nameOrFolder) ? ModelBundle.Load(Path.Combine(Folder, nameOrFolder))
        : Directory.Exists(nameOrFolder) ? ModelBundle.Load(nameOrFolder)
        : throw new InputException($"{nameOrFolder}: no such model. Give a bundle's folder, or one of: {string.Join(", ", [.. Names, "stalta"])}.");
}
