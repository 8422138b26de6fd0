using MathNet.Numerics.Statistics;

namespace Edge.Trainer.Evaluation;

/// <summary>One question put to a model, over many records.</summary>
/// <param name="Key">Names it in the JSON.</param>
/// <param name="Method">A sentence or two on how the trials were made.</param>
internal sealed record Assessment(string Key, string Title, string Method, IReadOnlyList<Trial> Trials)
{
    /// <summary>The hours of noise records that were replayed, which turn false alarms into a rate.</summary>
    public double NoiseHours { get; init; }

    /// <summary>Each trial is a window that has one right answer, so that accuracy means something.</summary>
    public bool IsClassification { get; init; }

    /// <summary>The same trials at other thresholds, in rising order.</summary>
    public IReadOnlyList<(float Threshold, IReadOnlyList<Trial> Trials)> Curve { get; init; } = [];

    /// <summary>For trials made with no threshold: applies one, and derives the curve from their probabilities.</summary>
    public Assessment Thresholded(float threshold)
    {
        IReadOnlyList<Trial> At(float level) => [.. Trials.Select(trial => trial.At(level))];
        float[] levels = [0.01f, 0.02f, 0.05f, 0.1f, 0.2f, 0.3f, 0.4f, 0.5f, 0.6f, 0.7f, 0.8f, 0.9f, 0.95f];
        return this with { Trials = At(threshold), Curve = [.. levels.Select(level => (level, At(level)))] };
    }

    public OrderedDictionary<string, double> Figures() => Figures(Trials);

    /// <summary>Every figure that these trials can give. Shares of arrivals are of all the labelled ones, found or not.</summary>
    public OrderedDictionary<string, double> Figures(IReadOnlyList<Trial> trials)
    {
        Trial[] hits = [.. trials.Where(trial => trial.IsHit)];
        double[] residuals = [.. hits.Select(hit => hit.ResidualS).OfType<double>()], errors = [.. residuals.Select(Math.Abs)];
        double[] delays = [.. hits.Select(hit => hit.DelayS).OfType<double>()];
        double labelled = trials.Count(trial => trial.Truth != Trial.None), guessed = trials.Count(trial => trial.Guess != Trial.None);
        double ShareUpTo(double[] values, double limit) => values.Length == 0 ? double.NaN : values.Count(value => value <= limit + 1e-6) / labelled;

        (string Name, double Value)[] figures =
        [
            ("labelled", labelled),
            ("accuracy", IsClassification ? trials.Count(trial => trial.Guess == trial.Truth) / (double)trials.Count : double.NaN),
            ("precision", hits.Length / guessed),
            ("recall", hits.Length / labelled),
            ("f1", 2 * hits.Length / (labelled + guessed)),
            ("recall_1s", ShareUpTo(delays, 1)),
            ("median_delay_s", delays.Median()),
            ("within_0.1s", ShareUpTo(errors, 0.1)),
            ("residual_mean_s", residuals.Mean()),
            ("residual_sigma_s", residuals.StandardDeviation()),
            ("error_mean_s", errors.Mean()),
            ("error_p75_s", errors.Percentile(75)),
            ("error_p90_s", errors.Percentile(90)),
            ("within_uncertainty", hits.Where(hit => hit.UncertaintyS is not null).Select(hit => Math.Abs(hit.ResidualS!.Value) <= hit.UncertaintyS ? 1.0 : 0).Mean()),
            ("noise_per_hour", trials.Count(trial => trial.Record.IsNoise && trial.Guess != Trial.None) / NoiseHours),
        ];
        return new(figures.Where(figure => double.IsFinite(figure.Value)).Select(figure => KeyValuePair.Create(figure.Name, Math.Round(figure.Value, 3))));
    }
}
