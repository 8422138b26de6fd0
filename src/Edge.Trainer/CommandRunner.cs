using System.CommandLine;
using Edge.Acquisition;

namespace Edge.Trainer;

/// <summary>Gives the trainer and the exporter the daemon's manners: one-line errors, and exit 1 for failure, 2 for wrong usage.</summary>
internal static class CommandRunner
{
    public static int Run(RootCommand root, string[] arguments)
    {
        ParseResult parsed = root.Parse(arguments);
        if (parsed.Errors.Count > 0)
        {
            Console.Error.WriteLine($"{root.Name}: {parsed.Errors[0].Message} See --help.");
            return 2;
        }

        try
        {
            return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            Console.Error.WriteLine($"{root.Name}: {error.Message}");
            return 1;
        }
    }
}
