using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using Edge.Acquisition;

namespace Edge.Daemon.Actions;

/// <summary>Opens the driver of a GPIO chip.</summary>
internal delegate GpioDriver GpioChipOpener(int chip);

/// <summary>The output that drives a relay. It is inactive from the moment that it is claimed, and again when it is let go.</summary>
internal sealed class RelayPin : IDisposable
{
    private readonly RelaySettings settings;
    private readonly GpioController controller;

    /// <exception cref="InputException">The pin cannot be claimed.</exception>
    public RelayPin(RelaySettings settings, GpioChipOpener openChip)
    {
        this.settings = settings;
        GpioController? opened = null;
        try
        {
            controller = opened = new GpioController(openChip(settings.Chip));

            // Mode and level in one call: an active-low relay would click if the pin were first an output at 0.
            controller.OpenPin(settings.Pin, PinMode.Output, Level(closed: false));
        }
        catch (Exception error)
        {
            opened?.Dispose();
            throw Failure(error, error is InputException ? "" : ". Check the pin's number, and that no other program, such as a running edge, holds it");
        }
    }

    /// <summary>Uses the kernel's character device, through whichever version of libgpiod is installed.</summary>
    public static GpioDriver OpenChip(int chip)
    {
        string device = $"/dev/gpiochip{chip}";
        try
        {
            File.OpenHandle(device, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
        }
        catch (FileNotFoundException error)
        {
            throw new InputException($"there is no {device}: set chip to one that gpiodetect lists", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new InputException($"user {Environment.UserName} may not use {device}: add it to the group that owns the device", error);
        }

#pragma warning disable SDGPIO0001 // Marked experimental, but it is the only driver for libgpiod 2, which Debian 13 ships.
        return GpioDriver.TryCreate(() => new LibGpiodDriver(chip), out LibGpiodDriver? first) ? first
            : GpioDriver.TryCreate(() => new LibGpiodV2Driver(chip), out LibGpiodV2Driver? second) ? second
            : throw new InputException("libgpiod cannot be loaded: install the package gpiod");
#pragma warning restore SDGPIO0001
    }

    /// <exception cref="InputException">The driver refused.</exception>
    public void Set(bool closed)
    {
        try
        {
            controller.Write(settings.Pin, Level(closed));
        }
        catch (Exception error)
        {
            throw Failure(error, "");
        }
    }

    public void Dispose()
    {
        try
        {
            using (controller)
            {
                controller.Write(settings.Pin, Level(closed: false));
            }
        }
        catch (Exception error) when (error is IOException or InvalidOperationException)
        {
            // The chip has gone, and its outputs with it.
        }
    }

    private PinValue Level(bool closed) => closed != settings.ActiveLow;

    // The drivers report one and the same failure under many types, their own among them.
    private InputException Failure(Exception error, string advice) => new($"relay on {settings.Name}: {error.Message.TrimEnd('.')}{advice}", error);
}
