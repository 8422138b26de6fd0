using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Evaluation;

/// <summary>Sets the pipeline's messages against the labels.</summary>
internal static class PipelineTrials
{
    /// <summary>An onset this near a label is that arrival.</summary>
    public const double MatchS = 0.5;

    /// <summary>A record with less before its P is left out: some detectors would still be warming up.</summary>
    public const double LeadS = 4;

    public static bool Suits(LabelledRecord record) => record.IsNoise || record.P >= LeadS * SampleRing.RateHz;

    public static Assessment Triggers(IReadOnlyList<Replayed> replays) => Assess(
        "triggers",
        "Triggers",
        "A trigger within 0.5 s of the P label is right. Any other is false, except in records that are known to hold unlabelled earthquakes.",
        replays,
        replay => Match(replay.Record, "P", replay.Record.P, replay.Messages.OfType<TriggerMessage>().Select(m => new Claim(m.Header, m.PickTime, m.Probability))));

    /// <summary>Null if the model gave no S.</summary>
    public static Assessment? Shear(IReadOnlyList<Replayed> replays) => !replays.Any(replay => replay.Messages.OfType<ArrivalMessage>().Any()) ? null : Assess(
        "s_arrivals",
        "S arrivals",
        "Over noise records and those with an S label.",
        replays,
        replay => replay.Record is { IsNoise: false, S: null } ? []
            : Match(replay.Record, "S", replay.Record.S, replay.Messages.OfType<ArrivalMessage>().Select(m => new Claim(m.Header, m.PickTime, m.Probability))));

    public static Assessment Picks(IReadOnlyList<Replayed> replays)
    {
        Assessment Of(Func<PickMessage, bool> counts) => Assess(
            "confirmed_picks",
            "Confirmed picks",
            "The second look's word on each trigger. Its curve varies the verifier's threshold.",
            replays,
            replay => Match(replay.Record, "P", replay.Record.P, replay.Messages.OfType<PickMessage>().Where(counts).Select(m => new Claim(m.Header, m.PickTime, m.Probability, m.UncertaintyS))));
        return Of(pick => pick.Confirmed) with { Curve = Of(_ => true).Thresholded(0).Curve };
    }

    /// <summary>The last word on each onset, confirmed or not.</summary>
    public static Assessment Onsets(IReadOnlyList<Replayed> replays) => new("onsets", "Refined onsets", "Every pick of a labelled P, confirmed or not.",
    [
        .. replays.SelectMany(replay => Match(replay.Record, "P", replay.Record.P, replay.Messages.OfType<PickMessage>().Select(m => new Claim(m.Header, m.PickTime, 1, m.UncertaintyS))))
            .Where(trial => trial.Truth != Trial.None),
    ]);

    /// <summary>Null if no record has a polarity label.</summary>
    public static Assessment? Polarities(IReadOnlyList<Replayed> replays)
    {
        Trial[] trials =
        [
            .. replays.Where(replay => replay.Record is { Polarity: not null, P: not null }).Select(replay => new Trial(
                replay.Record,
                WindowTrials.NameOf(replay.Record.Polarity),
                WindowTrials.NameOf(replay.Messages.OfType<PickMessage>().LastOrDefault(pick => Math.Abs(Replayed.Since(replay.Record.P!.Value, pick.PickTime)) <= MatchS)?.Polarity))),
        ];
        return trials.Length == 0 ? null : new Assessment("polarities", "Polarities", "Over records with a polarity label. 'none' is undecidable, or no pick.", trials);
    }

    private static Assessment Assess(string key, string title, string method, IReadOnlyList<Replayed> replays, Func<Replayed, IEnumerable<Trial>> trials) =>
        new(key, title, method, [.. replays.SelectMany(trials)])
        {
            NoiseHours = replays.Where(replay => replay.Record.IsNoise).Sum(replay => (double)replay.Record.Waveform.Length) / SampleRing.RateHz / 3600,
        };

    private static List<Trial> Match(LabelledRecord record, string phase, double? label, IEnumerable<Claim> claims)
    {
        List<Trial> trials = [];
        bool found = false;
        foreach (Claim claim in claims)
        {
            if (!found && label is { } index && Replayed.Since(index, claim.Time) is >= -MatchS and <= MatchS and var residualS)
            {
                found = true;
                trials.Add(new Trial(record, phase, phase, claim.Probability)
                {
                    ResidualS = residualS,
                    DelayS = Replayed.Since(index, claim.Header.DataTime),
                    UncertaintyS = claim.UncertaintyS,
                });
            }
            else if (!record.PrecededByCoda)
            {
                trials.Add(new Trial(record, Trial.None, phase, claim.Probability));
            }
        }

        if (label is null ? trials.Count == 0 : !found)
        {
            trials.Add(new Trial(record, label is null ? Trial.None : phase, Trial.None));
        }

        return trials;
    }

    private sealed record Claim(MessageHeader Header, Timestamp Time, float Probability, double? UncertaintyS = null);
}
