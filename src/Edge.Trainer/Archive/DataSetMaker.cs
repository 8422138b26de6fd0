using Edge.Acquisition;
using Edge.Acquisition.Recordings;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;

namespace Edge.Trainer.Archive;

/// <summary>Recordings and picks to a SeisBench data set.</summary>
internal static class DataSetMaker
{
    private delegate IEnumerable<Cut> Planner(StationId station, ILookup<string, RecordedChannel> sensors, IEnumerable<Reading> readings);

    /// <param name="noise">Recordings that hold no earthquake.</param>
    /// <returns>The cuts that became records.</returns>
    /// <exception cref="InputException">None did.</exception>
    public static List<Cut> Make(RecordingSet recordings, RecordingSet noise, IReadOnlyList<Reading> readings, Splitter splitter, string folder, Action<string> report)
    {
        ILookup<string, Reading> byCode = readings.ToLookup(reading => reading.Station.Station);
        IEnumerable<Cut> Plan(RecordingSet set, Planner planner) => ArchivePlayer.Stations(set).SelectMany(station =>
            planner(station.Station, station.Sensors, byCode[station.Station.Station].Where(reading => reading.IsAt(station.Station)))
                .Where(cut => station.Sensors[cut.Sensor].Any(channel => channel.Stretches.Any(stretch => stretch.Start <= cut.Focus && cut.Focus < stretch.Due))));
        List<Cut> planned = splitter.Assign([.. Plan(recordings, CutPlanner.AboutPicks), .. Plan(noise, CutPlanner.OfNoise)]), written = [];

        var writer = new SeisBenchWriter(folder);
        void Deliver(Cut cut, Waveform wave)
        {
            writer.Add(cut, wave);
            written.Add(cut);
        }

        foreach (var cuts in planned.GroupBy(cut => (Set: cut.P is null ? noise : recordings, cut.Station)))
        {
            ArchivePlayer.Play(cuts.Key.Set, cuts.Key.Station, cuts.GroupBy(cut => cut.Sensor).ToDictionary(sensor => sensor.Key, IMotionSink (sensor) => new Cutter(sensor, Deliver)));
        }

        HashSet<Reading?> used = [.. written.Select(cut => cut.P)];
        Reading[] unused = [.. readings.GroupBy(reading => reading.Station).SelectMany(CutPlanner.Settle).Where(reading => reading.Phase == Phase.P && !used.Contains(reading))];
        if (unused is [var first, ..])
        {
            report($"{unused.Length} P picks or false triggers gave no record, such as {first.Station.ToString().TrimStart('.')} at {first.Time}: "
                + "they have no unbroken waveform, give way to another pick, or are false but beside an earthquake.");
        }

        if (written.Count == 0)
        {
            throw new InputException("no record could be cut. Check that the picks' stations and UTC times are those of the waveforms.");
        }

        writer.Complete();
        return written;
    }
}
