using System.Text;

namespace Edge.Acquisition.Formats;

/// <summary>Reads a text file's lines, of bounded length, in UTF-8 or UTF-16 and with any line ending.</summary>
/// <param name="head">The first bytes of the stream, which it has yet to give.</param>
internal sealed class TextLines(Stream stream, ReadOnlySpan<byte> head) : IDisposable
{
    public const int MaxLineLength = 262_144;

    private readonly StreamReader reader = new(stream, GuessEncoding(head), detectEncodingFromByteOrderMarks: true, leaveOpen: true);
    private readonly StringBuilder line = new();
    private bool afterReturn;

    /// <summary>The number of the latest line, from 1.</summary>
    public long Number { get; private set; }

    /// <summary>The first bytes as text; null if they are not text.</summary>
    public static string? Preview(ReadOnlySpan<byte> head)
    {
        using var preview = new StreamReader(new MemoryStream(head.ToArray()), GuessEncoding(head), detectEncodingFromByteOrderMarks: true);
        string text = preview.ReadToEnd();
        return text.Count(c => char.IsControl(c) && !char.IsWhiteSpace(c)) > 1 + text.Length / 100 ? null : text.TrimStart();
    }

    /// <summary>Quotes a piece of a file in a message, short and without control characters.</summary>
    public static string Quote(string text) => $"'{string.Concat(text.Take(40).Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > 40 ? "..." : "")}'";

    /// <returns>Null at the end.</returns>
    public string? Next()
    {
        line.Clear();
        for (int c; (c = reader.Read()) >= 0;)
        {
            bool endsPair = afterReturn && c == '\n';
            afterReturn = c == '\r';
            if (endsPair || c is '\uFEFF' or '\x1A')
            {
                continue;
            }

            if (c is '\r' or '\n')
            {
                Number++;
                return line.ToString();
            }

            if (line.Append((char)c).Length > MaxLineLength)
            {
                throw new InputException($"line {Number + 1} is longer than {MaxLineLength} characters");
            }
        }

        Number++;
        return line.Length > 0 ? line.ToString() : null;
    }

    public void Dispose() => reader.Dispose();

    /// <summary>UTF-16 without a byte-order mark shows in the zeros beside ASCII characters.</summary>
    private static Encoding GuessEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };
}
