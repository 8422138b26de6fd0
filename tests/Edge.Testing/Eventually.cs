using System.Diagnostics;
using System.Runtime.CompilerServices;
using Xunit;

namespace Edge.Testing;

/// <summary>Waits for something that another thread or process brings about.</summary>
internal static class Eventually
{
    /// <summary>Long enough for a loaded machine: only a failing test waits this long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public static async Task TrueAsync(Func<bool> condition, Func<string> detail = null, [CallerArgumentExpression(nameof(condition))] string text = null)
    {
        long start = Stopwatch.GetTimestamp();
        while (!condition())
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
                Assert.Fail($"Never became true: {text}. {detail?.Invoke()}");

            await Task.Delay(10);
        }
    }
}
