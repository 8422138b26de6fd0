using System.Diagnostics;
using Xunit;

namespace Edge.Testing;

internal sealed record ProgramResult(int ExitCode, string Output, string Error);

/// <summary>Runs our own programs and the outside ones that tests check against.</summary>
internal static class Programs
{
    /// <summary>The full path of an installed program. Skips the test if there is none.</summary>
    public static string Find(string name)
    {
        string path = $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin".Split(':')
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Assert.SkipWhen(path is null, $"{name} is not installed.");
        return path;
    }

    /// <summary>One of our programs, as built beside the tests.</summary>
    public static string Built(string name) => Path.Combine(AppContext.BaseDirectory, name);

    public static async Task<ProgramResult> RunAsync(string program, IEnumerable<string> arguments, string directory = null, byte[] input = null)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = directory ?? "",
        });
        using var deadline = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using var kill = deadline.Token.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        await process.StandardInput.BaseStream.WriteAsync(input ?? []);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return new ProgramResult(process.ExitCode, await output, await error);
    }
}
