using System.Runtime.InteropServices;
using TorchSharp;

namespace Edge.Trainer.Training;

/// <summary>libtorch's own log, for which TorchSharp has no setting.</summary>
internal static class TorchLog
{
    private const int ErrorLevel = 2;

    /// <summary>On a processor that NNPACK does not know, libtorch would say so at every small convolution: 16,000 lines for each checkpoint.</summary>
    public static void KeepToErrors()
    {
        torch.InitializeDeviceType(DeviceType.CPU);
        if (NativeLibrary.TryLoad("libc10.so", out nint library) && NativeLibrary.TryGetExport(library, "FLAGS_caffe2_log_level", out nint level))
        {
            Marshal.WriteInt32(level, ErrorLevel);
        }
    }
}
