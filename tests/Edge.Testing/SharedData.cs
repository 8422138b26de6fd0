using Xunit;

namespace Edge.Testing;

/// <summary>Finds the reference corpus and sample files, which belong to others and are read in place.</summary>
internal static class SharedData
{
    public static string RepositoryRoot { get; } = FindRepository();

    public static string Root { get; } =
        Path.GetFullPath(Environment.GetEnvironmentVariable("EDGE_SHARED") ?? "../shared", RepositoryRoot);

    /// <summary>The full path of a file or folder. Skips the test if it is absent.</summary>
    public static string Find(string relative)
    {
        string path = Path.Combine(Root, relative);
        Assert.SkipUnless(Path.Exists(path), $"{path} is absent: set EDGE_SHARED to the folder of reference data.");
        return path;
    }

    public static string[] Files(string folder, string pattern) => [.. Directory.GetFiles(Find(folder), pattern).Order(StringComparer.Ordinal)];

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Edge.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }
}
