using System.Xml.Linq;
using Edge.Inference.Messages;
using Edge.Trainer.Evaluation;
using Edge.Trainer.Tests.Archive;

namespace Edge.Trainer.Tests.Evaluation;

public sealed class PipelineTrialsTests
{
    // P is at 10 s in the first four records; the last is 30 s of noise.
    private static readonly Assessment Triggers = PipelineTrials.Triggers(
        [Replay(0, 10.02), Replay(1, 9.8, 14), Replay(2, 10.6), Replay(3), Replay(12, 5)]);

    [Fact]
    public void Figures_are_those_worked_out_by_hand()
    {
        var figures = Triggers.Figures();

        Assert.Equal((0.4, 0.5, 0.444), (figures["precision"], figures["recall"], figures["f1"]));
        Assert.Equal((-0.09, 0.156, 0.25), (figures["residual_mean_s"], figures["residual_sigma_s"], figures["within_0.1s"]));
        Assert.Equal((0.21, 120), (figures["median_delay_s"], figures["noise_per_hour"]));
    }

    [Fact]
    public void Records_without_a_measure_are_left_out_of_its_breakdown() => Assert.Equal(
        [("3 to 4", 6)],
        Breakdown.All.Single(breakdown => breakdown.Title == "Magnitude").Sort(Triggers.Trials).Select(range => (range.Range, range.Trials.Count)));

    [Fact]
    public void The_report_holds_its_pictures_and_keeps_outside_text_as_text()
    {
        string html = new Report("m@1", new() { ["data"] = "<script>" }, [Triggers.Thresholded(0.5f)]).ToHtml();
        XElement page = XElement.Parse(html[html.IndexOf('\n')..]);

        Assert.Equal(2, page.Descendants("img").Count(image => image.Attribute("src").Value.StartsWith("data:image/png;base64,iVBOR", StringComparison.Ordinal)));
        Assert.Empty(page.Descendants("script"));
        Assert.Contains(page.Descendants("tr"), row => row.Elements().Select(cell => cell.Value).SequenceEqual(["labelled P", "2", "2"]));
    }

    private static Replayed Replay(int record, params double[] onsetsS) => new(
        SimulatedArchive.Records[record],
        [.. onsetsS.Select(s => new TriggerMessage(new MessageHeader(default, "", "", Replayed.Start.AddSeconds(s + 0.3)), "HHZ", Replayed.Start.AddSeconds(s), 0.9f, "m@1"))]);
}
