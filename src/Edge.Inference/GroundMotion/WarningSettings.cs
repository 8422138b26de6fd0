namespace Edge.Inference.GroundMotion;

/// <summary>When a station raises the alarm.</summary>
internal sealed record WarningSettings
{
    public static WarningSettings Default { get; } = new();

    /// <summary>The expected peak ground velocity that raises the alarm. The default is about MMI V.</summary>
    public double AlarmPgvCmS { get; init; } = 3.4;

    public PgvRelation Relation { get; init; } = PgvRelation.ThreeComponent;
}
