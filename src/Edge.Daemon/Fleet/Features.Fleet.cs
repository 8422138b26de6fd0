using System.CommandLine;
using Edge.Daemon.Configuration;
using Edge.Daemon.Fleet.Agent;
using Edge.Daemon.Fleet.Commands;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon;

internal static partial class Features
{
    static partial void AddFleet(SettingsTable root, IServiceCollection services) => FleetService.Register(root, services);

    static partial void AddFleetCommands(RootCommand root) => root.Add(FleetCommand.Create());
}
