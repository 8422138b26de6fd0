using Edge.Acquisition;
using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;
using Edge.Inference.Picking;
using Edge.Inference.Runtime;
using Edge.Inference.Tests.Windowed;

namespace Edge.Inference.Tests.Picking;

public sealed class SecondLookTests
{
    private const int P = 2000;

    private static readonly Waveform Quake = DetectorBench.Simulate(23.5, DetectorBench.Quake), Noise = DetectorBench.Simulate(23.5);

    [Theory]
    [InlineData(null)]
    [InlineData("aic")]
    [InlineData("onset")]
    [InlineData("csesnet")]
    public void A_late_trigger_on_an_earthquake_is_confirmed_and_moved_back(string? replacement)
    {
        using ISecondLook look = Create(replacement);
        Verdict verdict = look.Examine(Quake, P + 30);

        Assert.True(verdict.Confirmed);
        Assert.InRange(verdict.Onset, P - 15, P + 15);

        // CSESnet is trained on labels 0.2 s wide.
        Assert.InRange(verdict.UncertaintyS, 0.005, replacement == "csesnet" ? 0.25 : 0.15);
        Assert.True(verdict.Snr > 10);
        Assert.InRange(look.SamplesAfter, 100, 350);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("aic")]
    public void Noise_and_a_spike_are_rejected(string? replacement)
    {
        using ISecondLook look = Create(replacement);
        Waveform spiked = Noise with { Z = [.. Noise.Z.Select((x, i) => i == P ? 0.01f : x)] };

        Assert.False(look.Examine(Noise, P).Confirmed);
        Assert.False(look.Examine(spiked, P).Confirmed);
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData(null, -1)]
    [InlineData("aic", 1)]
    [InlineData("aic", -1)]
    public void The_first_motion_of_a_sharp_onset_is_read(string? replacement, int sign)
    {
        using ISecondLook look = Create(replacement);
        Waveform wave = Noise with { Z = [.. Noise.Z.Select((x, i) => i < P ? x : x + sign * 0.002f * MathF.Sin(0.5f * (i - P)) * MathF.Exp((P - i) / 80f))] };

        Assert.Equal(sign > 0 ? Polarity.Positive : Polarity.Negative, look.Examine(wave, P + 3).Polarity);
        Assert.Equal(Polarity.Undecidable, look.Examine(Noise, P).Polarity);
        Assert.Equal(Polarity.Undecidable, look.Examine(wave with { Z = new float[wave.Length], N = wave.Z }, P).Polarity);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("aic")]
    [InlineData("onset")]
    public void A_window_that_is_cut_short_or_flat_still_gets_a_finite_verdict(string? replacement)
    {
        using ISecondLook look = Create(replacement);
        Waveform Part(int from, int to) => new(default, Quake.Z[from..to], Quake.N[from..to], Quake.E[from..to]);
        (Waveform, double)[] windows = [(Part(P, P), 0), (Part(P, P + 1), 0), (Part(P, P + 300), 0), (Part(1000, P + 2), 1000), (Waveform.Silence(1400), 1000)];

        Assert.All(windows.Select(window => (Trial: window.Item2, Verdict: look.Examine(window.Item1, window.Item2))), result =>
        {
            Assert.True(double.IsFinite(result.Verdict.Snr + result.Verdict.Probability + result.Verdict.UncertaintyS));
            Assert.InRange(result.Verdict.Onset - result.Trial, -62, 62);
        });
    }

    [Fact]
    public void A_replacement_takes_the_place_of_its_role_only()
    {
        using ISecondLook look = Create("onset");

        Assert.Matches(@"^verifier@\w+\+onset@\w+\+polarity@\w+$", look.Model);
    }

    [Theory]
    [InlineData("stream")]
    [InlineData("no-such-model")]
    public void A_replacement_that_cannot_serve_is_refused_by_name(string name) => Assert.StartsWith(name, Assert.Throws<InputException>(() => Create(name)).Message);

    [Fact]
    public void Of_two_peaks_within_reach_the_heavier_wins_and_the_other_widens_the_uncertainty()
    {
        var curve = new float[200];
        curve[100] = 1;
        double sureS = OnsetPosterior.Summarise(curve, 125, 100).Value.UncertaintyS;
        curve[130] = 1.5f;

        Assert.Equal(130, OnsetPosterior.Summarise(curve, 105, 100).Value.Index, 6);
        Assert.Equal(100, OnsetPosterior.Summarise(curve, 60, 100).Value.Index, 6);
        Assert.True(OnsetPosterior.Summarise(curve, 115, 100).Value.UncertaintyS > 10 * sureS);
        Assert.Null(OnsetPosterior.Summarise(curve, 10, 100));
    }

    private static ISecondLook Create(string? replacement) => SecondLooks.Create(new RuntimeOptions(), notice => Assert.Fail(notice), replacement is null ? [] : [replacement]);
}
