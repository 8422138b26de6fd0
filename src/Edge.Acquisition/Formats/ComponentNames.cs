using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats;

/// <summary>What people call the components, in column headings and file names.</summary>
internal static class ComponentNames
{
    /// <summary>The channel code that a word stands for: Z, N or E, a whole SEED code, or the axis X or Y. Null for other words.</summary>
    public static string? CodeOf(string word) => word.ToUpperInvariant() switch
    {
        "Z" or "UD" or "UP" or "U" or "VERTICAL" or "VERT" => "Z",
        "N" or "NS" or "NORTH" or "H1" => "N",
        "E" or "EW" or "EAST" or "H2" => "E",
        ("X" or "Y") and var axis => axis,
        ['H' or 'B' or 'E' or 'S' or 'C' or 'D', 'H' or 'N' or 'L' or 'G' or 'P', 'Z' or 'N' or 'E' or '1' or '2' or '3'] code => code,
        _ => null,
    };

    /// <summary>Splits a name such as <c>roof_UD.csv.gz</c> into a station and the component that ends it, if one does.</summary>
    public static (string Station, string? Code) SplitFileName(string name)
    {
        List<string> words = [.. name.Split(['.', '_', ' '], StringSplitOptions.RemoveEmptyEntries)];
        while (words.Count > 1 && words[^1].ToLowerInvariant() is "gz" or "csv" or "tsv" or "txt" or "dat" or "sac" or "mseed")
        {
            words.RemoveAt(words.Count - 1);
        }

        string stem = string.Join('_', words);
        int last = stem.LastIndexOfAny(['_', '-']);
        string? code = CodeOf(stem[(last + 1)..]);
        string station = Codes.Clean(code is null ? stem : stem[..Math.Max(0, last)]);
        return (station.Length == 0 ? "FILE" : station[..Math.Min(station.Length, 32)], code);
    }

    /// <summary>A one-letter code with the band and instrument that a kind of motion implies.</summary>
    public static string WithKind(string code, MotionKind? kind) =>
        code.Length > 1 || kind is null ? code : (kind == MotionKind.Acceleration ? "HN" : "HH") + code;
}
