using System.Device.I2c;
using System.Device.Spi;
using Edge.Acquisition.Sources.Accelerometers;

namespace Edge.Daemon.Tests.Sources;

/// <summary>
/// An accelerometer at the level of its registers. It measures only once it has been set up to, at a rate and scale that
/// its registers choose. Each look at its FIFO moves the host's clock on by one poll, so a test runs as fast as it can.
/// It stands on edge: x points down, y east and z north.
/// </summary>
internal abstract class FakeChip
{
    public const string Axes = "axes = ['-x', 'z', 'y']";

    /// <summary>The oscillator runs this much faster than it should.</summary>
    public const double Fast = 1.012;

    private readonly Random random = new(1);
    private int taken;
    private bool cut, stalled;

    public SteppedTime Time { get; } = new(Shaking.Start);

    /// <summary>What the chip would record if nothing went wrong.</summary>
    public Shaking Motion { get; private set; }

    /// <summary>Whether it loses power, and with it its settings, at <see cref="Shaking.CutS"/>.</summary>
    public bool LosesPower { get; set; }

    /// <summary>Whether the host stalls for longer than the FIFO lasts, at the same time.</summary>
    public bool HostStalls { get; set; }

    public bool Finished { get; private set; }

    public Buses Buses => new(settings => new Spi(this, settings), settings => new I2c(this, settings));

    protected byte[] Registers { get; } = new byte[128];

    protected Queue<byte> Fifo { get; } = new();

    protected bool Overrun { get; set; }

    protected abstract int FifoBytes { get; }

    /// <summary>The rate and scale that the registers select; null unless samples are going into the FIFO.</summary>
    protected abstract (double RateHz, double CountsPerG)? Measuring { get; }

    protected virtual SpiMode Mode => SpiMode.Mode0;

    protected abstract byte[] Encode(int[] xyz);

    /// <summary>Splits the first byte of a transfer.</summary>
    protected abstract (int Register, bool Reads, bool Increments) Address(byte command);

    protected abstract byte Read(int register);

    protected virtual void Write(int register, byte value) => Registers[register] = value;

    protected virtual void PowerOn()
    {
        Array.Clear(Registers);
        Fifo.Clear();
        Overrun = false;
    }

    protected void Poll()
    {
        bool due = Time.Now.SecondsSince(Shaking.Start) >= Shaking.CutS;
        if (LosesPower && due && !cut)
        {
            cut = true;
            PowerOn();
            Time.MoveTo(Shaking.Start.AddSeconds(Shaking.MendS));
            Measure();
        }

        if (Finished)
            return;

        Time.Advance(TimeSpan.FromSeconds(HostStalls && due && !stalled ? 3 : 0.02 + (0.004 * random.NextDouble())));
        stalled |= due;
        Finished = Motion is not null && taken == Motion.Length;
        Measure();
    }

    private void Measure()
    {
        if (Measuring is var (rateHz, countsPerG))
            Motion ??= Shaking.Ridgecrest.AsFeltBy(rateHz * Fast, countsPerG);

        for (; taken < Motion?.Length && Motion.TimeOf(taken) <= Time.Now; taken++)
        {
            foreach (byte value in Measuring is null ? [] : Encode([-Motion.Counts[0][taken], Motion.Counts[2][taken], Motion.Counts[1][taken]]))
            {
                Fifo.Enqueue(value);
            }
        }

        for (; Fifo.Count > FifoBytes; Overrun = true)
        {
            Fifo.Dequeue();
        }
    }

    private void Transfer(byte command, ReadOnlySpan<byte> written, Span<byte> read)
    {
        (int register, _, bool increments) = Address(command);
        for (int i = 0; i < written.Length + read.Length; i++)
        {
            if (written.IsEmpty)
                read[i] = Read(register + (increments ? i : 0));
            else
                Write(register + (increments ? i : 0), written[i]);
        }
    }

    private sealed class Spi(FakeChip chip, SpiConnectionSettings settings) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings => settings;

        public override void Read(Span<byte> buffer) => throw new InvalidOperationException("A read needs a command under the same chip select.");

        public override void Write(ReadOnlySpan<byte> buffer) => TransferFullDuplex(buffer, new byte[buffer.Length]);

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Assert.Equal(chip.Mode, settings.Mode);
            bool reads = chip.Address(writeBuffer[0]).Reads;
            chip.Transfer(writeBuffer[0], reads ? [] : writeBuffer[1..], reads ? readBuffer[1..] : []);
        }
    }

    private sealed class I2c(FakeChip chip, I2cConnectionSettings settings) : I2cDevice
    {
        private byte pointer;

        public override I2cConnectionSettings ConnectionSettings => settings;

        public override void Read(Span<byte> buffer) => chip.Transfer(pointer, [], buffer);

        public override void Write(ReadOnlySpan<byte> buffer) => chip.Transfer(pointer = buffer[0], buffer[1..], []);

        public override void WriteRead(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
        {
            Write(writeBuffer);
            Read(readBuffer);
        }
    }
}
