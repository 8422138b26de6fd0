namespace Edge.Inference.Neighbours;

/// <summary>How a station stands with its neighbours.</summary>
/// <param name="Known">Those that are near enough, whatever their state.</param>
/// <param name="Armed">Those that could warn it now.</param>
/// <param name="Voters">Those that could vote for it now.</param>
/// <param name="LacksPlace">It can have no neighbours, for want of coordinates.</param>
/// <param name="Votes">What an alarm is meant to need.</param>
internal readonly record struct Standing(int Known, int Armed, int Voters, bool LacksPlace, int Votes)
{
    /// <summary>For how long the fate of an alarm is told.</summary>
    public const double MemoryS = 3600;

    /// <summary>The link to the broker has only just come up, so a neighbour's alarm needs all its votes.</summary>
    public bool IsGathering { get; init; }

    /// <summary>Whether its neighbours' word could raise its alarm.</summary>
    public bool CanBeWarned => Armed >= (IsGathering ? Votes : 1);

    /// <summary>An alarm has lately ended without its votes: the sensor was disturbed, or its neighbours are deaf.</summary>
    public bool WasUnconfirmed { get; init; }

    /// <summary>An alarm has lately gone up without its votes, because the neighbours stopped answering.</summary>
    public bool WasUnanswered { get; init; }

    /// <summary>Why a station with a sensor does without the neighbours that it was told to have; null if it has them.</summary>
    public string? WhyAlone()
    {
        if (LacksPlace)
        {
            return "it has no coordinates";
        }

        if (Voters >= Votes - 1)
        {
            return WasUnanswered && Votes > 1 ? "within the last hour its neighbours did not answer in time while an alarm waited" : null;
        }

        string deaf = Armed > Voters ? $"; {Armed - Voters} more would be, if they listed it in neighbours.stations" : "";
        return $"{Votes} votes need {Votes - 1} of its neighbours, and {Voters} of {Known} are armed and in reach{deaf}";
    }
}
