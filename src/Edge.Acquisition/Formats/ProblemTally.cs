namespace Edge.Acquisition.Formats;

/// <summary>Makes one line of a file's bad rows or blocks, however many there are.</summary>
internal sealed class ProblemTally
{
    private string? first;
    private long others = -1;

    public void Add(string problem)
    {
        first ??= problem;
        others++;
    }

    public void Report(Action<string> warn)
    {
        if (first is not null)
        {
            warn(others == 0 ? first : $"{first} (and {others} more)");
        }
    }
}
