using Edge.Acquisition.Formats;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Acquisition.Recordings;

/// <summary>Gives the channels of files the names that join them into sensors, and reports those that cannot be played.</summary>
internal static class ChannelNaming
{
    public static List<RecordedChannel> Assign(IEnumerable<Stretch> stretches, RecordingOptions options, Action<string> report)
    {
        List<RecordedChannel> channels = [];
        foreach (var group in stretches.GroupBy(stretch => Normalise(stretch, options)))
        {
            if (group.FirstOrDefault(stretch => !TimelineSettings.Supports(stretch.RateHz)) is { } odd)
            {
                report($"{odd.File}: {group.Key} is left out: its rate of {odd.RateHz:G6} Hz is outside {TimelineSettings.MinRateHz} to {TimelineSettings.MaxRateHz} Hz");
            }

            if (group.Where(stretch => TimelineSettings.Supports(stretch.RateHz)).OrderBy(stretch => stretch.Start).ToList() is [_, ..] usable)
            {
                channels.Add(new RecordedChannel(group.Key, usable));
            }
        }

        return [.. channels.GroupBy(channel => channel.Id.Station).SelectMany(station => Choose([.. station], report))];
    }

    private static List<RecordedChannel> Choose(List<RecordedChannel> station, Action<string> report)
    {
        void Report(RecordedChannel channel, string problem) => report($"{channel.Stretches[0].File}: {channel.Id} {problem}");
        if (station is [{ Id: { Component: Component.Other, Code.Length: not 3 } } only])
        {
            Report(only, "does not name its component, and is taken as the vertical");
            return [only with { Id = new ChannelId(only.Id.Station, "Z") }];
        }

        List<RecordedChannel> chosen = [];
        foreach (RecordedChannel channel in station)
        {
            if (channel.Id.Component == Component.Other)
            {
                Report(channel, "is left out: its code is not that of ground motion along Z, N, E, 1 or 2");
            }
            else if (chosen.Find(other => other.Id.Sensor == channel.Id.Sensor && other.Id.Component == channel.Id.Component
                && other.Start < channel.End && channel.Start < other.End) is { } twin)
            {
                Report(channel, $"is left out: {twin.Id.Code} is the same component");
            }
            else
            {
                chosen.Add(channel);
            }
        }

        if (chosen.Count > 0 && chosen.All(channel => channel.Id.Component != Component.Vertical))
        {
            Report(chosen[0], "has no vertical beside it, which is where P shows; add that file");
        }

        return chosen;
    }

    private static ChannelId Normalise(Stretch stretch, RecordingOptions options)
    {
        StationId station = stretch.Channel.Station;
        if (station.Station.Length == 0)
        {
            station = options.Station ?? new StationId("", ComponentNames.SplitFileName(Path.GetFileName(stretch.File)).Station);
        }

        station = station with { Network = station.Network.Length == 0 ? "XX" : station.Network };
        string code = stretch.Channel.Code.ToUpperInvariant();
        switch (code.Replace("-", "", StringComparison.Ordinal))
        {
            // Strong-motion names. KiK-net adds the number of the sensor.
            case ['U', 'D', ..] or ['N', 'S', ..] or ['E', 'W', ..] when code.Replace("-", "", StringComparison.Ordinal) is var plain
                && plain[2..] is "" or "1" or "2":
                return new ChannelId(plain.Length == 3 ? station with { Location = $"0{plain[2]}" } : station, $"HN{"ZNE"["UNE".IndexOf(plain[0])]}");
            case "U" or "V" or "UP":
                return new ChannelId(station, "Z");

            // Synthetic and derived series: ground motion of an unknown kind.
            case [var band, 'X', 'Z' or 'N' or 'E']:
                return new ChannelId(station, $"{band}{code[^1]}");

            // Any two horizontals at right angles will do.
            case [_, _, 'Y' or 'R' or 'X' or 'T'] or ['Y' or 'R' or 'X' or 'T'] when code.Length == 1 || new ChannelId(station, code).Motion is not null:
                return new ChannelId(station, code[..^1] + (code[^1] is 'Y' or 'R' ? '1' : '2'));
            default:
                return new ChannelId(station, code);
        }
    }
}
