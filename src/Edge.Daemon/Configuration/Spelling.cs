namespace Edge.Daemon.Configuration;

/// <summary>Guesses which word was meant.</summary>
internal static class Spelling
{
    public static string? Nearest(string word, IEnumerable<string> candidates) =>
        candidates.Order(StringComparer.Ordinal).MinBy(candidate => Difference(word, candidate));

    public static bool IsNear(string word, string candidate) => Difference(word, candidate) <= Math.Max(1, candidate.Length / 3);

    /// <summary>The edit distance, except that leaving off a key's unit or last word counts as one slip.</summary>
    private static int Difference(string word, string candidate) =>
        candidate.StartsWith(word + "_", StringComparison.OrdinalIgnoreCase) ? 1 : Edits(word.ToLowerInvariant(), candidate.ToLowerInvariant());

    /// <summary>Insertions, deletions, substitutions and swaps of neighbours.</summary>
    private static int Edits(string a, string b)
    {
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
