using System.Globalization;

namespace Edge.Trainer.DataSets;

/// <summary>One axis of a NumPy subscript such as <c>17,:3,:6000</c>, resolved against the axis's length.</summary>
/// <param name="Dropped">A bare index, which leaves no axis in the result.</param>
internal readonly record struct NumPySlice(int Start, int Count, int Step, bool Dropped)
{
    public int this[int i] => Start + i * Step;

    /// <summary>The lowest index that is selected.</summary>
    public int Lowest => Math.Min(Start, this[Count - 1]);

    /// <summary>The length of the unbroken run that covers the selection.</summary>
    public int Extent => Math.Abs(Step) * (Count - 1) + 1;

    /// <exception cref="FormatException">The subscript is malformed, or selects nothing from that shape.</exception>
    public static NumPySlice[] Parse(string subscript, IReadOnlyList<int> shape)
    {
        string[] axes = subscript.Length == 0 ? [] : subscript.Split(',', StringSplitOptions.TrimEntries);
        return axes.Length > shape.Count
            ? throw new FormatException($"'{subscript}' has more axes than its bucket")
            : [.. shape.Select((length, axis) => Parse(axis < axes.Length ? axes[axis] : ":", length))];
    }

    private static NumPySlice Parse(string text, int length)
    {
        int?[] parts = [.. text.Split(':', StringSplitOptions.TrimEntries).Select(part => part.Length == 0 ? (int?)null : int.Parse(part, CultureInfo.InvariantCulture))];
        if (parts is [{ } index] && index >= -length && index < length)
        {
            return new NumPySlice(index < 0 ? index + length : index, 1, 1, Dropped: true);
        }

        int step = parts.ElementAtOrDefault(2) ?? 1;
        if (parts.Length is 2 or 3 && step != 0)
        {
            (int first, int last) = step > 0 ? (0, length) : (-1, length - 1);
            int Bound(int? given, int otherwise) => given is { } at ? Math.Clamp(at < 0 ? at + length : at, first, last) : otherwise;
            int start = Bound(parts[0], step > 0 ? first : last), stop = Bound(parts[1], step > 0 ? last : first);
            int count = (int)Math.Ceiling((stop - start) / (double)step);
            if (count > 0)
            {
                return new NumPySlice(start, count, step, Dropped: false);
            }
        }

        throw new FormatException($"'{text}' selects nothing from an axis of {length}");
    }
}
