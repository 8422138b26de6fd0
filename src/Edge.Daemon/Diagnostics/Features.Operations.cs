using System.CommandLine;
using Edge.Daemon.Configuration;
using Edge.Daemon.Dashboard;
using Edge.Daemon.Diagnostics;
using Edge.Daemon.Monitoring;
using Edge.Daemon.Providers;
using Edge.Daemon.Status;
using Edge.Inference.Messages;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon;

internal static partial class Features
{
    static partial void AddOperations(SettingsTable root, IServiceCollection services)
    {
        services.AddSingleton(ProviderSettings.Read(root)).AddSingleton<ProviderService>();
        services.AddSingleton<IStatusContributor>(provider => provider.GetRequiredService<ProviderService>());
        services.AddSingleton(provider => provider.GetRequiredService<PipelineSettings>().Runtime with { Accelerator = provider.GetRequiredService<ProviderService>().Accelerator });

        if (DashboardSettings.Read(root) is { } dashboard)
        {
            services.AddSingleton(dashboard).AddSingleton<EventBoard>().AddSingleton<StationList>().AddSingleton<DashboardApi>().AddSingleton<DashboardServer>();
            services.AddSingleton<IMessageSink>(provider => provider.GetRequiredService<EventBoard>());
            services.AddSingleton<IStatusContributor>(provider => provider.GetRequiredService<DashboardServer>());
            services.AddHostedService(provider => provider.GetRequiredService<DashboardServer>());
        }

        if (HomeAssistantSettings.Read(root) is { } homeAssistant)
        {
            services.AddSingleton(homeAssistant).AddHostedService<HomeAssistantService>();
        }
    }

    static partial void AddOperationCommands(RootCommand root)
    {
        root.Add(DoctorCommand.Create());
        root.Add(StatusCommand.Create());
        root.Add(BenchCommand.Create());
    }
}
