using System.Globalization;

namespace Edge.Trainer.Published;

/// <summary>Departures from a recipe. What is left null is as the paper has it. A checkpoint keeps them.</summary>
internal sealed record RecipeSettings
{
    public double? WindowS { get; init; }

    /// <summary>Adds a high-pass filter to preprocessing that has none.</summary>
    public double? HighPassHz { get; init; }

    /// <summary>The filters of the first block of Ross's networks. Each later block has twice as many.</summary>
    public int? Filters { get; init; }

    /// <summary>The width of the dense layers of Ross's networks.</summary>
    public int? Dense { get; init; }

    public int? Batch { get; init; }

    /// <summary>The peak of a schedule that warms up and then falls to zero, in place of the recipe's own.</summary>
    public double? LearningRate { get; init; }

    /// <summary>Trains on the streaming trigger's scenes instead of plain records.</summary>
    public bool Augment { get; init; }

    public static RecipeSettings From(IReadOnlyDictionary<string, string> saved)
    {
        double? Number(string key) => double.TryParse(saved.GetValueOrDefault(key), CultureInfo.InvariantCulture, out double value) ? value : null;
        return new RecipeSettings
        {
            WindowS = Number("window_s"),
            HighPassHz = Number("high_pass_hz"),
            Filters = (int?)Number("filters"),
            Dense = (int?)Number("dense"),
            Batch = (int?)Number("batch"),
            LearningRate = Number("learning_rate"),
            Augment = Number("augment") == 1,
        };
    }

    public Dictionary<string, string> ToDictionary() => new (string Key, double? Value)[]
    {
        ("window_s", WindowS), ("high_pass_hz", HighPassHz), ("filters", Filters), ("dense", Dense),
        ("batch", Batch), ("learning_rate", LearningRate), ("augment", Augment ? 1 : null),
    }.Where(setting => setting.Value is not null).ToDictionary(setting => setting.Key, setting => setting.Value!.Value.ToString(CultureInfo.InvariantCulture));
}
