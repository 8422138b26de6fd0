using Edge.Trainer.DataSets;

namespace Edge.Export;

/// <summary>What to make of a checkpoint.</summary>
/// <param name="Train">Calibrates the int8 graph.</param>
/// <param name="Dev">Gives the manifest's scores, and the threshold where none is asked for.</param>
internal sealed record ExportRequest(string Folder, string Name, string Version, float? Threshold, IReadOnlyList<LabelledRecord> Train, IReadOnlyList<LabelledRecord> Dev);
