using System.CommandLine;
using Edge.Acquisition;
using Edge.Inference.GroundMotion;
using Edge.Trainer.DataSets;

namespace Edge.Trainer.Warning;

/// <summary><c>edge-trainer fit-warning</c>.</summary>
internal static class FitWarningCommand
{
    private const int LeastRecords = 30;

    public static Command Create()
    {
        var data = new Option<string>("--data")
        {
            Description = "A SeisBench data set with trace_counts_per_mps2 and trace_pgv_cmps. Its test split is not used.",
            HelpName = "FOLDER",
            Required = true,
        };
        var vertical = new Option<bool>("--vertical") { Description = "Fit the relation for a sensor that has no horizontals." };
        var command = new Command("fit-warning", "Fit the relation that predicts the shaking, and print it as a table of the configuration.\nExample: edge-trainer fit-warning --data corpus/train")
        {
            data, vertical,
        };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(data), parsed.GetValue(vertical), parsed.InvocationConfiguration.Output));
        return command;
    }

    public static void Run(string folder, bool vertical, TextWriter output)
    {
        var fit = new RelationFit([.. SeisBenchReader.Read(folder).Where(record => record.Split != "test")]);
        if (fit.Observed.Count < LeastRecords)
        {
            throw new InputException(
                $"{folder}: {fit.Observed.Count} records have a P arrival 4 s or more in, trace_counts_per_mps2 and trace_pgv_cmps; the fit needs {LeastRecords}.");
        }

        if (!fit.Observed.Any(curve => curve.PgvCmS < GrowthCurve.WeakCmS) || !fit.Observed.Any(curve => curve.PgvCmS >= GrowthCurve.StrongCmS))
        {
            throw new InputException($"{folder}: the fit needs records under {GrowthCurve.WeakCmS} cm/s and records over {GrowthCurve.StrongCmS} cm/s.");
        }

        PgvRelation relation = vertical ? fit.Vertical() : fit.ThreeComponent();
        var settings = new WarningSettings { Relation = relation };
        output.WriteLine($"""
            [warning.relation]
            intercept = {relation.Intercept}
            pa = {relation.Pa}
            pv = {relation.Pv}
            pd = {relation.Pd}
            horizontal_pv = {relation.HorizontalPv}
            vertical_ratio = {relation.VerticalRatio}
            least_pv_factor = {relation.LeastPvFactor}
            sigma_log10 = {relation.SigmaLog10}

            # Fitted and scored on {fit.Observed.Count} records with an observed PGV and {fit.Small.Count} scaled small earthquakes.
            # Triggered at P: {Describe(AlarmScores.Of(fit.Observed, settings))}
            # No trigger: {Describe(AlarmScores.Of(fit.Observed, settings, triggered: false))}
            # Alarms on the small earthquakes: {AlarmScores.Of(fit.Small, settings).Needless:F3}
            # Final PGV over a rising horizontal peak: {fit.Growth():F2}
            """);
    }

    private static string Describe(AlarmScores scores) =>
        $"in time {scores.InTime:F3}, median lead {scores.MedianLeadS:F1} s, alarms under 1 cm/s {scores.Needless:F3}, from 1 to 3.4 cm/s {scores.Moderate:F2}";
}
