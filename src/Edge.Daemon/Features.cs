using System.CommandLine;
using Edge.Daemon.Actions;
using Edge.Daemon.Commands;
using Edge.Daemon.Configuration;
using Edge.Daemon.Diagnostics;
using Edge.Daemon.Fleet.Agent;
using Edge.Daemon.Fleet.Commands;
using Edge.Daemon.Monitoring;
using Edge.Daemon.Sources;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon;

/// <summary>
/// The parts of the program. Each reads its own settings at once, so that a mistake is reported before anything
/// starts, and registers services that open nothing until they are made.
/// </summary>
internal static class Features
{
    public static void AddServices(SettingsTable root, IServiceCollection services)
    {
        SourceServices.Register(root, services);
        ActionServices.Register(root, services);
        FleetService.Register(root, services);
        MonitoringServices.Register(root, services);
    }

    public static void AddCommands(RootCommand root)
    {
        root.Add(DemoCommand.Create());
        root.Add(RunCommand.Create());
        root.Add(new ReplayCommand());
        root.Add(DoctorCommand.Create());
        root.Add(StatusCommand.Create());
        root.Add(BenchCommand.Create());
        root.Add(RelayCommand.Create());
        root.Add(FleetCommand.Create());
    }
}
