using System.Runtime.CompilerServices;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>
/// Turns one component's samples, already in order, into finite 100 Hz samples without their offset. Every decision
/// is made sample by sample, so that the result does not depend on how they were cut into packets.
/// </summary>
internal sealed class ComponentStream(SampleFlaws absent, TimelineSettings settings, TimelineCounters counters)
{
    /// <summary>Times follow the packets once they differ by more than this.</summary>
    private const double DriftSeconds = 0.001;
    private const double DeadSeconds = 0.5;
    private const int MinDeadSamples = 25;

    /// <summary>Strong shaking holds a seismometer at full scale for up to half its period.</summary>
    private const double ClippedSeconds = 2;

    /// <summary>A coarse sensor rests on one count for a while, again and again. It is dead only after this long.</summary>
    private const double CoarseDeadSeconds = 60;
    private const int MinRestSamples = 5;
    private const int RestsOfCoarseSensor = 3;

    /// <summary>The real samples after a repair are marked too, since an onset would be placed among them.</summary>
    private const double SeamSeconds = 0.05;

    /// <summary>So small a repair cannot look like an arrival, and marking it could hide a real one.</summary>
    private const int HarmlessSamples = 2;

    /// <summary>The other components always outwait a gap this short. Whether they outwait a longer one depends on the packets.</summary>
    private const double ShortGapSeconds = 0.3;
    private const double MaxMagnitude = 1e15;

    /// <summary>A signal that moves this much from sample to sample, and has not stood still once in so many, does not rest on zero.</summary>
    private const int RestlessCounts = 100, RestlessSamples = 50;

    private Resampler? resampler;
    private double rateHz;
    private Timestamp origin;
    private long inputs;
    private long outputs;
    private double offset;
    private double last;
    private double roughness;
    private long still;
    private long deadAfter;
    private long mendedUntil;
    private int rests;
    private long lastRest, lastRepeat;
    private SampleFlaws smeared;
    private long smearedUntil;

    public ComponentQueue Queue { get; } = new();

    /// <summary>Begins a stream that does not continue the last.</summary>
    public void Start(Timestamp time, double rate)
    {
        rateHz = rate;
        resampler = Resampler.IsNeededFor(rate) ? new Resampler(rate) : null;
        inputs = outputs = still = mendedUntil = smearedUntil = lastRest = lastRepeat = rests = 0;
        offset = last = roughness = 0;
        deadAfter = DeadSamples;
        SetOrigin(time, isBreak: true);
    }

    public void Append(Timestamp time, double packetRateHz, ReadOnlySpan<double> samples, SampleFlaws flaws)
    {
        // At a rate that has wandered, drift builds up inside a packet, and must be met at the same sample however that was cut.
        int step = packetRateHz == rateHz ? samples.Length : 1;
        for (int i = 0; i < samples.Length; i += step)
        {
            Append(time.AddSeconds(i / packetRateHz), samples.Slice(i, step), flaws);
        }
    }

    private void Append(Timestamp time, ReadOnlySpan<double> samples, SampleFlaws flaws)
    {
        double drift = time.SecondsSince(origin) - inputs / rateHz;
        if (Math.Abs(drift) > DriftSeconds)
        {
            counters.ClockCorrections++;
            SetOrigin(origin.AddSeconds(drift), isBreak: false);
        }

        foreach (double sample in samples)
        {
            if (sample != last && still == 0 && inputs > 0 && IsValid(sample))
            {
                Follow(sample, flaws);
            }
            else
            {
                Examine(sample, flaws);
            }
        }
    }

    /// <summary>Fills a gap with a straight line to the sample that ends it.</summary>
    public void Bridge(int missing, double next)
    {
        bool dead = still >= deadAfter;
        double slope = dead || !IsValid(next) ? 0 : (next - last) / (missing + 1);
        SampleFlaws flaws = dead ? absent : missing > HarmlessSamples ? SampleFlaws.Mended : SampleFlaws.None;
        SampleFlaws filler = missing > ShortGapSeconds * rateHz ? SampleFlaws.Filler : SampleFlaws.None;
        for (int i = 1; i <= missing; i++)
        {
            Put(last + i * slope - offset, flaws | filler);
        }

        if (flaws == SampleFlaws.Mended)
        {
            MarkSeam();
        }
    }

    /// <summary>Marks the next samples as not following smoothly from the last.</summary>
    public void MarkSeam() => mendedUntil = inputs + (long)Math.Ceiling(SeamSeconds * rateHz);

    private long DeadSamples => Math.Max(MinDeadSamples, (long)(DeadSeconds * rateHz));

    private long CoarseSamples => (long)(CoarseDeadSeconds * rateHz);

    /// <summary>Whether it has rested several times, and lately.</summary>
    private bool IsCoarse => rests >= RestsOfCoarseSensor && inputs - still - lastRest <= CoarseSamples;

    private bool IsRestless => roughness >= RestlessCounts && inputs - still - lastRepeat > RestlessSamples;

    /// <summary>Whether a count is the largest or the least of 16 or 24 bits.</summary>
    private static bool IsFullScale(double sample) => Math.Abs(sample) is (1 << 15) - 1 or 1 << 15 or (1 << 23) - 1 or 1 << 23;

    /// <summary>Writers fill gaps with the least integer or with zero. A zero is real only if the signal could have got there, or could have stayed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsValid(double sample) => sample == 0
        ? inputs < MinDeadSamples || IsCoarse || (last == 0 ? !IsRestless : Math.Abs(last) <= 30 * roughness)
        : Math.Abs(sample) < MaxMagnitude && sample != int.MinValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Follow(double sample, SampleFlaws flaws)
    {
        roughness = 0.9375 * roughness + 0.0625 * Math.Abs(sample - last);
        last = sample;
        Put(sample - offset, flaws);
    }

    private void Examine(double sample, SampleFlaws flaws)
    {
        if (still == 0)
        {
            deadAfter = IsCoarse ? CoarseSamples : IsFullScale(sample) ? (long)(ClippedSeconds * rateHz) : DeadSamples;
        }

        bool valid = IsValid(sample);
        if (!valid)
        {
            counters.InvalidSamples++;
            if (still >= HarmlessSamples && still < deadAfter)
            {
                MarkSeam();
            }
        }

        if (inputs == 0)
        {
            // Without a first value there is nothing to hold: the component starts dead.
            (offset, last, still) = valid ? (sample, sample, 0L) : (0.0, 0.0, deadAfter);
            Put(0, valid ? flaws : flaws | absent);
        }
        else if (!valid || sample == last)
        {
            if (++still == deadAfter && valid)
            {
                counters.FlatLines++;
            }

            Put(last - offset, still >= deadAfter ? flaws | absent : flaws);
        }
        else if (still < deadAfter)
        {
            NoteRest();
            Follow(sample, flaws);
        }
        else if (still > settings.MaxBridgeSeconds * rateHz)
        {
            Start(origin.AddSeconds(inputs / rateHz), rateHz);
            Examine(sample, flaws);
        }
        else
        {
            offset += sample - last;
            (last, still) = (sample, 0);
            MarkSeam();
            Put(sample - offset, flaws);
        }
    }

    private void NoteRest()
    {
        if (still >= MinRestSamples && inputs >= mendedUntil)
        {
            rests = inputs - still - lastRest > CoarseSamples ? 1 : Math.Min(rests + 1, RestsOfCoarseSensor);
            lastRest = inputs;
        }

        lastRepeat = inputs;
        still = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(double value, SampleFlaws flaws)
    {
        if (inputs++ < mendedUntil)
        {
            flaws |= SampleFlaws.Mended;
        }

        if (resampler is null)
        {
            Queue.Add((float)value, flaws);
            outputs++;
        }
        else
        {
            Resample(resampler, value, flaws);
        }
    }

    private void Resample(Resampler filter, double value, SampleFlaws flaws)
    {
        smeared = inputs < smearedUntil ? smeared | flaws : flaws;
        if (flaws != SampleFlaws.None && (flaws == smeared || inputs >= smearedUntil))
        {
            smearedUntil = inputs + filter.Span;
        }

        filter.Push(value);
        while (filter.TryTake(out double output))
        {
            Queue.Add((float)output, smeared);
            outputs++;
        }
    }

    private void SetOrigin(Timestamp time, bool isBreak)
    {
        // Whole microseconds, or the last nanosecond would depend on where a packet happened to begin.
        origin = new Timestamp((time.UnixNanoseconds + 500) / 1000 * 1000);
        Queue.SetTime(origin.AddSeconds((double)outputs / SampleRing.RateHz - (resampler?.DelaySeconds ?? 0)), isBreak);
    }
}
