using System.IO.Compression;
using System.Text;
using Edge.Acquisition.Formats;
using Edge.Acquisition.Formats.Csv;
using Edge.Acquisition.Formats.Gcf;
using Edge.Acquisition.Formats.Knet;
using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Formats.OpenEew;
using Edge.Acquisition.Formats.Sac;
using Edge.Acquisition.Formats.Shake;

namespace Edge.Acquisition.Recordings;

/// <summary>Recognises a file by its content, and hands it to the reader of its format.</summary>
internal static class RecordingFile
{
    public const string StandardInput = "-";

    // Otherwise a gzip file that is cut short just ends, as if it were whole.
    static RecordingFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    /// <param name="inFolder">The file was found rather than named, so it need not be a recording.</param>
    /// <returns>False if the file was passed over.</returns>
    /// <exception cref="InputException">With a message that does not yet name the file.</exception>
    public static bool Read(string path, bool inFolder, RecordingOptions options, FileIndex index, Action<string> warn)
    {
        using Stream file = path == StandardInput ? options.StandardInput() : Open(path);
        using var raw = new PeekedStream(file);
        using GZipStream? gzip = raw.Head is [0x1f, 0x8b, 0x08, ..] ? new GZipStream(raw, CompressionMode.Decompress) : null;
        using PeekedStream content = gzip is null ? raw : new PeekedStream(gzip);
        ReadOnlySpan<byte> head = content.Head;
        if (head.IsEmpty)
        {
            throw new InputException("the file is empty");
        }

        using var lines = new TextLines(content, head);
        if (MiniSeedScanner.Recognises(head))
        {
            bool inPlace = path != StandardInput && file.CanSeek && gzip is null;
            index.AddMiniSeed(content, inPlace ? (buffer, offset) => ReadAt(path, buffer, offset) : null);
        }
        else if (SacReader.Recognises(head))
        {
            SacReader.Read(content, index, warn);
        }
        else if (GcfDecoder.Recognises(head))
        {
            Captures.ReadGcf(content, options, index, warn);
        }
        else if (TextLines.Preview(head) is not { } text || text.StartsWith('<'))
        {
            return PassOver(inFolder, head, warn);
        }
        else if (KnetReader.Recognises(text))
        {
            KnetReader.Read(lines, index, warn);
        }
        else if (ShakeDecoder.Recognises(Encoding.UTF8.GetBytes(text)))
        {
            Captures.ReadShake(lines, options, index, warn);
        }
        else if (OpenEewDecoder.Recognises(Encoding.UTF8.GetBytes(text)))
        {
            Captures.ReadOpenEew(lines, options, index, warn);
        }
        else if (CsvReader.Recognises(text))
        {
            CsvReader.Read(lines, path == StandardInput ? "stdin" : Path.GetFileName(path), options, index, warn);
        }
        else
        {
            return PassOver(inFolder, head, warn);
        }

        return true;
    }

    private static bool PassOver(bool inFolder, ReadOnlySpan<byte> head, Action<string> warn)
    {
        bool isInventory = head.IndexOf("FDSNStationXML"u8) >= 0;
        string problem = isInventory ? "this is StationXML, not a recording; give it with --inventory"
            : head.StartsWith("PK\x03\x04"u8) ? "this is a ZIP archive or a workbook; unpack it, or save it as CSV"
            : "not a recording in a known format (miniSEED, SAC, GCF, K-NET, Shake capture, OpenEEW or CSV)";
        if (!inFolder)
        {
            throw new InputException(problem);
        }

        warn($"passed over: {problem}");
        return false;
    }

    private static FileStream Open(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

    /// <summary>Opens the file for each read, since thousands of channels may be playing at once.</summary>
    private static int ReadAt(string path, Span<byte> buffer, long offset)
    {
        using var handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        return RandomAccess.Read(handle, buffer, offset);
    }
}
