using Edge.Acquisition;
using Edge.Trainer.Augmentation;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Published;

/// <summary>A window on a scene. It begins at <paramref name="Start"/>, and the scene's samples before <paramref name="HeldFrom"/> are not to be seen.</summary>
internal sealed record Stretch(Scene Scene, int Start, int HeldFrom = 0)
{
    public int HeldTo => (int)Math.Min(Scene.End, Scene.Wave.Length);

    /// <summary>The window of a record, as it is, that begins at an index.</summary>
    public static Stretch Of(LabelledRecord record, double start)
    {
        var scene = new Scene(record.Waveform) { Trust = record.PrecededByCoda ? 0 : 1 };
        if (record.P is { } p)
        {
            scene.P.Add(p);
            scene.UnlabelledSFrom = record.S is null ? p : double.PositiveInfinity;
        }

        if (record.S is { } s)
        {
            scene.S.Add(s);
        }

        return new Stretch(scene, (int)Math.Round(start));
    }
}

/// <summary>Draws windows from a split: of plain records, as the papers do, or of the streaming trigger's scenes.</summary>
internal sealed class StretchSource
{
    private const int Second = Waves.Second;

    // How often a window reaches back before the data begin, as it does after each gap.
    private const double ColdShare = 0.15;

    private readonly List<LabelledRecord> noises;
    private readonly Lazy<SceneMaker> scenes;
    private readonly bool augment;

    /// <exception cref="InputException">No record has a usable P arrival.</exception>
    public StretchSource(IReadOnlyList<LabelledRecord> records, bool augment)
    {
        this.augment = augment;
        Earthquakes = [.. records.Where(record => record.P > Second)];
        noises = [.. records.Where(record => record.IsNoise)];
        scenes = new(() => new SceneMaker(records));
        if (Earthquakes.Count == 0)
        {
            throw new InputException("no record has a P arrival with a second of data before it.");
        }
    }

    public IReadOnlyList<LabelledRecord> Earthquakes { get; }

    public SceneMaker Scenes => scenes.Value;

    /// <summary>A window whose P is <paramref name="p"/> samples in, to the nearest sample. That may be outside the window.</summary>
    public Stretch Earthquake(Random random, int length, double p)
    {
        if (augment)
        {
            return Chill(new Stretch(Scenes.Earthquake(random, length, p, overlap: false), 0), random, p);
        }

        LabelledRecord record = random.OneOf(Earthquakes);
        return Stretch.Of(record, record.P!.Value - p);
    }

    /// <summary>A window whose S is <paramref name="s"/> samples in; null if the few records tried have no S label.</summary>
    public Stretch? Shear(Random random, int length, double s)
    {
        const int LongestLag = 15 * Second;
        for (int attempt = 0; attempt < 4; attempt++)
        {
            Stretch whole = Earthquake(random, length + LongestLag, s) with { HeldFrom = 0 };
            if (whole.Scene is { P: [double p], S: [double at] } && at > p && (!augment || at - p < LongestLag - 1))
            {
                return whole with { Start = (int)Math.Round(at - s) };
            }
        }

        return null;
    }

    /// <param name="at">Where a disturbance falls, if the scene has one.</param>
    public Stretch Noise(Random random, int length, int at)
    {
        if (augment)
        {
            return Chill(new Stretch(Scenes.Noise(random, length, at), 0), random, at);
        }

        // A set without noise records still has the time before each P.
        bool ambient = noises.Count > 0 && random.Happens(0.7);
        LabelledRecord record = random.OneOf(ambient ? noises : Earthquakes);
        double latestEnd = ambient ? record.Waveform.Length : record.P!.Value - 0.5 * Second;
        return Stretch.Of(record, random.Uniform(Math.Min(length, latestEnd), latestEnd) - length);
    }

    private static Stretch Chill(Stretch stretch, Random random, double arrival) =>
        arrival > 2 * Second && random.Happens(ColdShare)
            ? stretch with { HeldFrom = (int)random.Uniform(0, Math.Max(0, Math.Min(arrival, stretch.HeldTo) - 2 * Second)) }
            : stretch;
}
