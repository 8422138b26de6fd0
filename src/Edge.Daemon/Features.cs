using System.CommandLine;
using Edge.Daemon.Commands;
using Edge.Daemon.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon;

/// <summary>
/// The parts of the program. Each reads its own settings at once, so that a mistake is reported before anything
/// starts, and registers services that open nothing until they are made.
/// </summary>
internal static partial class Features
{
    public static void AddServices(SettingsTable root, IServiceCollection services)
    {
        AddSources(root, services);
        AddActions(root, services);
        AddFleet(root, services);
        AddOperations(root, services);
    }

    public static void AddCommands(RootCommand root)
    {
        root.Add(DemoCommand.Create());
        root.Add(RunCommand.Create());
        root.Add(new ReplayCommand());
        AddOperationCommands(root);
        AddActionCommands(root);
        AddFleetCommands(root);
    }

    static partial void AddSources(SettingsTable root, IServiceCollection services);

    static partial void AddActions(SettingsTable root, IServiceCollection services);

    static partial void AddFleet(SettingsTable root, IServiceCollection services);

    static partial void AddOperations(SettingsTable root, IServiceCollection services);

    static partial void AddActionCommands(RootCommand root);

    static partial void AddFleetCommands(RootCommand root);

    static partial void AddOperationCommands(RootCommand root);
}
