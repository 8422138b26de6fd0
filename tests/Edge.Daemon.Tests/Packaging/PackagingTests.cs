using System.Text.RegularExpressions;
using Edge.Daemon.Configuration;
using Edge.Daemon.Hosting;

namespace Edge.Daemon.Tests.Packaging;

public sealed class PackagingTests
{
    [Fact]
    public async Task The_unit_is_valid_and_its_exposure_is_at_most_3()
    {
        string analyze = Programs.Find("systemd-analyze");
        using var folder = new TempFolder();
        File.WriteAllText(folder["edge.service"], Read("edge.service").Replace("/usr/bin/edge", Programs.Built("edge")));

        ProgramResult verified = await Programs.RunAsync(analyze, ["verify", "--man=no", folder["edge.service"]]);
        ProgramResult scored = await Programs.RunAsync(analyze, ["security", "--offline=true", "--threshold=30", folder["edge.service"]]);

        Assert.Equal(0, verified.ExitCode);
        Assert.DoesNotContain("edge.service", verified.Error);
        Assert.True(scored.ExitCode == 0, scored.Output + scored.Error);
    }

    [Fact]
    public void The_shipped_configuration_is_valid_as_it_stands_and_with_every_setting_turned_on()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["mqtt-password"], "secret");
        string shipped = Read("edge.toml");

        Assert.All([shipped, Regex.Replace(shipped, @"^#(?=\S)", "", RegexOptions.Multiline)], text => DaemonHost.Build(SettingsFile.Parse(text, folder["edge.toml"])).Dispose());
    }

    [Fact]
    public void The_manual_page_has_every_command() =>
        Assert.All(Program.CreateCommands().Subcommands, command => Assert.Contains($".TP\n.B {command.Name}\n", Read("edge.1")));

    private static string Read(string name) => File.ReadAllText(Path.Combine(SharedData.RepositoryRoot, "packaging", name));
}
