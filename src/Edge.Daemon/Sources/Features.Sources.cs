using Edge.Daemon.Configuration;
using Edge.Daemon.Sources;
using Microsoft.Extensions.DependencyInjection;

namespace Edge.Daemon;

internal static partial class Features
{
    static partial void AddSources(SettingsTable root, IServiceCollection services)
    {
        foreach (var create in SourceTables.Read(root))
        {
            services.AddSingleton(create);
        }

        services.AddHostedService<SourceLog>();
    }
}
