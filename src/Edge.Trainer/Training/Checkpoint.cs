using System.IO.Compression;
using System.Text.Json;
using Edge.Acquisition;
using Edge.Inference.Bundles;
using TorchSharp;
using TorchSharp.Modules;

namespace Edge.Trainer.Training;

/// <summary>What a checkpoint says about itself.</summary>
internal sealed record CheckpointInfo
{
    public const int CurrentFormat = 1;

    public int FormatVersion { get; init; } = CurrentFormat;

    /// <summary>The kind of network, as <c>train</c> names it.</summary>
    public required string Network { get; init; }

    /// <summary>The choices that give the network its shape and its recipe.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    public required int Seed { get; init; }

    public required int Steps { get; init; }

    /// <summary>How many of the <see cref="Steps"/> have been taken.</summary>
    public int Step { get; init; }
}

/// <summary>A zip file of <c>checkpoint.json</c>, the network's weights and, while a run can go on, the optimiser's state.</summary>
internal sealed record Checkpoint(CheckpointInfo Info, byte[] Weights, byte[]? Optimizer)
{
    /// <summary>Its name in a run's folder and in a bundle.</summary>
    public const string FileName = "checkpoint.weights";

    private const string InfoEntry = "checkpoint.json";

    public static Checkpoint Of(CheckpointInfo info, torch.nn.Module network, OptimizerHelper? optimizer = null) =>
        new(info, Written(writer => network.save(writer)), optimizer is null ? null : Written(optimizer.save_state_dict));

    /// <param name="path">The file, or the folder of a run or a bundle.</param>
    /// <exception cref="InputException">There is no checkpoint there that this version reads.</exception>
    public static Checkpoint Load(string path)
    {
        path = Directory.Exists(path) ? Path.Combine(path, FileName) : path;
        try
        {
            using ZipArchive zip = ZipFile.OpenRead(path);
            byte[]? Entry(string name) => zip.GetEntry(name) is not { } entry ? null : Written(writer =>
            {
                using Stream stream = entry.Open();
                stream.CopyTo(writer.BaseStream);
            });

            using var json = JsonDocument.Parse(Entry(InfoEntry) ?? throw new InvalidDataException($"It has no {InfoEntry}."));
            return json.RootElement.GetProperty("format_version").GetInt32() is > CheckpointInfo.CurrentFormat and var format
                ? throw new InputException($"{path}: checkpoint format {format} is newer than this program reads ({CheckpointInfo.CurrentFormat}). Upgrade Edge.")
                : new Checkpoint(json.Deserialize<CheckpointInfo>(Manifest.Json)!, Entry("network") ?? throw new InvalidDataException("It has no weights."), Entry("optimizer"));
        }
        catch (Exception error) when (error is IOException or InvalidDataException or JsonException or KeyNotFoundException or InvalidOperationException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: not a readable checkpoint: {error.Message}", error);
        }
    }

    public void Restore(torch.nn.Module network, OptimizerHelper? optimizer = null)
    {
        TorchLog.KeepToErrors();
        using var weights = new BinaryReader(new MemoryStream(Weights));
        network.load(weights);
        if (optimizer is not null && Optimizer is not null)
        {
            using var state = new BinaryReader(new MemoryStream(Optimizer));
            optimizer.load_state_dict(state);
        }
    }

    public byte[] ToBytes() => Written(writer =>
    {
        using var zip = new ZipArchive(writer.BaseStream, ZipArchiveMode.Create, leaveOpen: true);
        foreach ((string name, byte[]? bytes) in new[] { (InfoEntry, JsonSerializer.SerializeToUtf8Bytes(Info, Manifest.Json)), ("network", Weights), ("optimizer", Optimizer) })
        {
            if (bytes is not null)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name);
                entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero); // The same weights give the same file.
                using Stream stream = entry.Open();
                stream.Write(bytes);
            }
        }
    });

    /// <summary>Replaces the folder's checkpoint in one step, so that a killed run leaves the old one or the new.</summary>
    public void Save(string folder)
    {
        string path = Path.Combine(Directory.CreateDirectory(folder).FullName, FileName);
        File.WriteAllBytes(path + ".part", ToBytes());
        File.Move(path + ".part", path, overwrite: true);
    }

    private static byte[] Written(Action<BinaryWriter> write)
    {
        using var memory = new MemoryStream();
        using var writer = new BinaryWriter(memory);
        write(writer);
        writer.Flush();
        return memory.ToArray();
    }
}
