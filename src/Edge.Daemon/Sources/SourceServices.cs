using Edge.Daemon.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon.Sources;

/// <summary>Adds the configured sources to the daemon.</summary>
internal static class SourceServices
{
    public static void Register(SettingsTable root, IServiceCollection services)
    {
        foreach (var create in SourceTables.Read(root))
        {
            services.AddSingleton(create);
        }

        services.AddHostedService<SourceLog>();
    }
}
