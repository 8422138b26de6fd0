using System.Device.I2c;

namespace Edge.Acquisition.Sources.Accelerometers;

/// <summary>Reaches the registers that a binding keeps to itself.</summary>
internal static class I2cRegisters
{
    public static byte ReadRegister(this I2cDevice bus, byte register)
    {
        Span<byte> value = stackalloc byte[1];
        bus.WriteRead([register], value);
        return value[0];
    }

    public static void WriteRegister(this I2cDevice bus, byte register, byte value) => bus.Write([register, value]);
}
