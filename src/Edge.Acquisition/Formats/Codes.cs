namespace Edge.Acquisition.Formats;

/// <summary>Network, station and channel codes as files store them.</summary>
internal static class Codes
{
    /// <summary>Drops padding, whatever follows a NUL, and all that is not printable ASCII.</summary>
    public static string Clean(string stored) =>
        string.Concat(stored.TakeWhile(c => c != '\0').Where(c => c is >= ' ' and <= '~')).Trim();
}
