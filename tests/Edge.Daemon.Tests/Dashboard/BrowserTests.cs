using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Edge.Acquisition.Simulation;
using Edge.Daemon.Tests.Hosting;
using Microsoft.Playwright;

namespace Edge.Daemon.Tests.Dashboard;

public sealed class BrowserTests
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    /// <summary>The columns of the plot in which the vertical's blue appears.</summary>
    private const string InkedColumns = """
        () => {
          const plot = document.getElementById("plot"), { data } = plot.getContext("2d").getImageData(0, 0, plot.width, plot.height), columns = new Set();
          for (let i = 0; i < data.length; i += 4) if (data[i + 3] > 100 && data[i] < 60 && data[i + 2] > 190) columns.add(i / 4 % plot.width);
          return columns.size / plot.width;
        }
        """;

    [Fact]
    public async Task The_waveform_moves_and_the_alarm_appears_with_the_station_s_name_as_text()
    {
        string chromium = Programs.Find("chromium");
        await using Served served = await Served.StartAsync();
        using IPlaywright playwright = await Playwright.CreateAsync();
        await using IBrowser browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        IPage page = await browser.NewPageAsync(new() { ViewportSize = new() { Width = 360, Height = 800 } });
        ConcurrentQueue<string> requests = new(), errors = new();
        page.Request += (_, request) => requests.Enqueue(request.Url);
        page.PageError += (_, error) => errors.Enqueue(error);
        page.Console += (_, message) => errors.Enqueue(message.Type == "error" ? message.Text : null);
        Assertions.SetDefaultExpectTimeout((float)Eventually.Patience.TotalMilliseconds);
        SimulatedStation station = HostedDaemon.Station(Markup);
        async Task InkReaches(double share)
        {
            while (await page.EvaluateAsync<double>(InkedColumns) < share)
            {
                await Task.Delay(50);
            }
        }

        await page.GotoAsync(served.Url.ToString());
        await Assertions.Expect(page.Locator("#headline")).ToHaveTextAsync("Not watching");

        await served.Daemon.PlayAsync(6, station);
        await InkReaches(0.08).WaitAsync(Eventually.Patience);
        double before = await page.EvaluateAsync<double>(InkedColumns);
        await served.Daemon.PlayAsync(6, station);
        await InkReaches(before + 0.08).WaitAsync(Eventually.Patience);
        await Assertions.Expect(page.Locator("#intensity")).ToBeHiddenAsync();

        await served.Daemon.PlayAsync(10, station);
        await Assertions.Expect(page.Locator("#headline")).ToHaveTextAsync(new Regex("shaking (expected|now)$"));
        await Assertions.Expect(page.Locator("#numeral")).ToHaveTextAsync(new Regex("^(V|VI|VII|VIII|IX|X)$"));
        await Assertions.Expect(page.Locator("#advice")).ToContainTextAsync(Markup);
        await Assertions.Expect(page.Locator("#events li b").First).ToHaveTextAsync($"XX.{Markup}");

        Assert.Equal(0, await page.Locator("main img, #banner img").CountAsync());
        Assert.Equal(360, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.All(requests, url => Assert.StartsWith(served.Url.ToString(), url));
        Assert.All(errors, Assert.Null);

        await served.Daemon.StopAsync();
        await Assertions.Expect(page.Locator("#headline")).ToHaveTextAsync("No connection to the daemon");
    }
}
