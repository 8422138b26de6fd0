using Edge.Trainer.DataSets;
using Edge.Trainer.Warning;

namespace Edge.Trainer.Tests.Warning;

internal static class Corpus
{
    private static readonly Lazy<WarningRecords> Loaded = new(() => WarningRecords.Of([.. SeisBenchReader.Read(SharedData.Find("corpus/train"))]));

    public static WarningRecords Records => Loaded.Value;
}
