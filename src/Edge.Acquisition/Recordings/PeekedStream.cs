namespace Edge.Acquisition.Recordings;

/// <summary>Shows the first bytes of a stream that cannot seek, and still reads it from its start.</summary>
internal sealed class PeekedStream : Stream
{
    private const int HeadLength = 16 * 1024;

    private readonly Stream inner;
    private readonly byte[] head = new byte[HeadLength];
    private readonly int held;
    private int given;

    public PeekedStream(Stream inner)
    {
        this.inner = inner;
        held = inner.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
    }

    public ReadOnlySpan<byte> Head => head.AsSpan(0, held);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer)
    {
        if (given == held)
        {
            return inner.Read(buffer);
        }

        int count = Math.Min(buffer.Length, held - given);
        Head.Slice(given, count).CopyTo(buffer);
        given += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
