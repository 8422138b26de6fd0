using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Edge.Daemon.Tests.Sources;

/// <summary>The device's end of a serial cable. The port is a link that comes and goes, like those in /dev/serial/by-id.</summary>
internal sealed class PseudoTerminal : IDisposable
{
    private const int ReadWrite = 0x2, NoControllingTerminal = 0x100, CloseOnExec = 0x80000;
    private const int LocalFlags = 3, Canonical = 0x2;

    private readonly TempFolder folder = new();
    private FileStream master;
    private int descriptor;

    public PseudoTerminal() => Assert.SkipUnless(OperatingSystem.IsLinux(), "The pseudo-terminal is set up the Linux way.");

    public string Port => folder["ttyUSB0"];

    /// <summary>Plugs the cable in, and waits until the port has been opened and made raw.</summary>
    public async Task PlugAsync()
    {
        descriptor = posix_openpt(ReadWrite | NoControllingTerminal | CloseOnExec);
        byte[] name = new byte[64];
        Assert.True(descriptor >= 0 && grantpt(descriptor) == 0 && unlockpt(descriptor) == 0 && ptsname_r(descriptor, name, name.Length) == 0);
        master = new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.ReadWrite, bufferSize: 0);
        File.CreateSymbolicLink(Port, Encoding.ASCII.GetString(name).TrimEnd('\0'));
        int[] termios = new int[32];
        await Eventually.TrueAsync(() => tcgetattr(descriptor, termios) == 0 && (termios[LocalFlags] & Canonical) == 0);
    }

    public void Unplug()
    {
        File.Delete(Port);
        master?.Dispose();
    }

    public void Write(ReadOnlySpan<byte> bytes) => master.Write(bytes);

    public async Task<byte[]> ReadAsync(int count)
    {
        byte[] bytes = new byte[count];
        await master.ReadExactlyAsync(bytes).AsTask().WaitAsync(Eventually.Patience);
        return bytes;
    }

    public void Dispose()
    {
        Unplug();
        folder.Dispose();
    }

    [DllImport("libc")]
    private static extern int posix_openpt(int flags);

    [DllImport("libc")]
    private static extern int grantpt(int descriptor);

    [DllImport("libc")]
    private static extern int unlockpt(int descriptor);

    [DllImport("libc")]
    private static extern int ptsname_r(int descriptor, [Out] byte[] name, nint length);

    [DllImport("libc")]
    private static extern int tcgetattr(int descriptor, [Out] int[] termios);
}
