using static Edge.Daemon.Tests.Simulator.FaultKind;

namespace Edge.Daemon.Tests.Simulator;

/// <summary>Histories that once broke the invariant, kept because the quick share of seeds seldom draws their like.</summary>
public sealed class RareHistoryTests
{
    private const double Ever = double.PositiveInfinity;

    // A Shake's channels are the geophone's and then the accelerometer's.
    private const int All = Fault.OwnHost, Geophone = 0b0001, Accelerometer = 0b1110, ItsVertical = 0b0010;

    private static readonly Dictionary<string, History> Histories = new()
    {
        ["the relay's chip goes while it is idle"] = At(Layout.Accelerometer, 25, new Fault(RelayChipGone, All, 3, Ever)),
        ["the link becomes 8 s slower"] = At(Layout.Accelerometer, 25, new Fault(LinkDelays, All, 13, Ever, 8)),
        ["most packets are lost"] = At(Layout.Shake4D, 25, new Fault(LinkLoses, All, 5, Ever, 0.7)),
        ["one axis loses nearly all"] = At(Layout.Coarse, 20, new Fault(LinkLoses, 0b100, 0, Ever, 0.9)),
        ["an axis stalls in the shaking"] = At(Layout.Accelerometer, 25, new Fault(LinkStalls, 0b010, 31.4, 70, 10)),
        ["two axes stop within half a second"] = At(Layout.Accelerometer, 25, new Fault(ChannelSilent, 0b100, 29.5, Ever), new Fault(ChannelSilent, 0b001, 30, Ever)),
        ["the accelerometer steps an hour ahead"] = At(Layout.Shake4D, 10, new Fault(StampsPartWays, Accelerometer, 28.5, Ever, 3600)),
        ["a sensor with wild stamps bears witness"] = At(Layout.Shake4D, 25, new Fault(StampsWild, Geophone, 8, Ever), new Fault(StampsShifted, All, 12, Ever, -20)),
        ["the clock steps back 3 s"] = At(Layout.Accelerometer, 100, new Fault(StampsShifted, All, 10.4, Ever, -3)),
        ["it does so on a flat line"] = At(Layout.SixChannels, 25, new Fault(ChannelFlat, All, 3.7, 35), new Fault(StampsShifted, All, 12.1, Ever, -3)),
        ["it does so just before a gap"] = At(Layout.Shake4D, 25, new Fault(StampsShifted, All, 5.52, Ever, -3), new Fault(ChannelSilent, All, 7.33, 9.85)),
        ["the clock steps ahead in a backlog"] = At(Layout.Accelerometer, 25, new Fault(LinkStalls, All, 8, 66, 10), new Fault(StampsShifted, All, 13, Ever, 40)),
        ["the host's clock steps to fit a backlog"] = At(Layout.Shake4D, 100, new Fault(LinkStalls, All, 0, 56.2, 10), new Fault(WallClockWrong, All, 5.3, Ever, -20)),
        ["one axis's backlog holds a step"] = At(Layout.Coarse, 50, new Fault(LinkStalls, 0b001, 4.1, 61.2, 10), new Fault(StampsShifted, All, 12.7, 13.8, 20)),
        ["one sensor's backlog holds a step"] = At(Layout.Shake4D, 25, new Fault(StampsShifted, All, 11.5, 38.8, -86_400), new Fault(LinkStalls, Accelerometer, 15.5, 62.9, 10)),
        ["an axis first comes in the shaking"] = At(Layout.Coarse, 20, new Fault(LinkStalls, 0b100, 0, 33.6, 1000), new Fault(LinkStalls, 0b001, 12, 67, 3)),
        ["the geophone catches up slowly"] = At(Layout.Shake4D, 100, new Fault(LinkStalls, Geophone, 7.4, 38.6, 3)),
        ["the geophone first comes after the accelerometer has stopped"] =
            At(Layout.Shake4D, 100, new Fault(ChannelSilent, Geophone, 0, 35), new Fault(ChannelSilent, Accelerometer, 14.9, 65)) with { Announces = false },
        ["the accelerometer's first backlog ends at P"] = At(Layout.Shake4D, 100, new Fault(LinkStalls, Accelerometer, 0, 28.2, 10)) with { Announces = false, JustBooted = true },
        ["a listener's neighbour stalls for 3 s during P"] = Among(Company.Listener, 3, new Fault(LinkStalls, 0b01, 31.4, 34.4, 10)),
        ["a calibration ends at P"] = At(Layout.Shake4D, 25, new Fault(ChannelCalibrating, Accelerometer, 10, 30.8)),
        ["the vertical stops during P"] = At(Layout.Shake4D, 50, new Fault(ChannelSilent, ItsVertical, 31.3, Ever)),
        ["a listener's broker hangs"] = Among(Company.Listener, 2, new Fault(BrokerHangs, 0b11, 14, Ever)),
        ["a listener's neighbours step back"] = Among(Company.Listener, 2, new Fault(StampsShifted, 0b11, 12, Ever, -40)),
        ["a listener's neighbour stops during P"] = Among(Company.Listener, 3, new Fault(LinkStalls, 0b01, 31, 80, 1000)),
        ["a listener's neighbour sets its host's clock back"] = Among(Company.Listener, 3, new Fault(WallClockWrong, 0b10, 30.6, Ever, -6e8)),
        ["the first presences are held up"] = Among(Company.Devices, 3, new Fault(BrokerHangs, 0b11_0000, 0, 36.2), new Fault(LinkStalls, 0b11_1111, 13.5, 60.3, 10)),
        ["a voter's stamps go wild during P"] = Among(Company.Devices, 3, new Fault(StampsWild, 0b01_0000, 30.8, Ever)),
        ["a voter's two sensors are years apart"] = Among(Company.Devices, 3, new Fault(StampsPartWays, Accelerometer, 20, Ever, -6e8)),
        ["the accelerometer's stamps come back from the future just before P"] = At(Layout.Shake4D, 10, new Fault(StampsPartWays, Accelerometer, 11.07, 29.18, 20)),
        ["the geophone's do so from 1.5 s ahead"] = At(Layout.Shake4D, 25, new Fault(StampsPartWays, Geophone, 19.38, 29.35, 1.5)),
        ["a seismometer steps a second ahead and back during P"] = At(Layout.SixChannels, 25, new Fault(StampsPartWays, 0b11_1000, 30.47, 31.57, 1)),
        ["an accelerometer that loses most packets steps ahead"] =
            At(Layout.Shake4D, 25, new Fault(LinkLoses, Accelerometer, 0, Ever, 0.7), new Fault(StampsPartWays, Accelerometer, 19.53, Ever, 8)),
        ["the geophone's slow backlog passes an accelerometer that has restarted"] =
            At(Layout.Shake4D, 100, new Fault(StampsStuck, Accelerometer, 4, 19.62), new Fault(LinkStalls, Geophone, 4.58, 53.06, 3)) with { PacketByPacket = true },
        ["the accelerometer stops during P"] = At(Layout.Shake4D, 100, new Fault(ChannelSilent, Accelerometer, 30.5, Ever)),
        ["the vertical goes to zero in the shaking"] = At(Layout.Accelerometer, 25, new Fault(ChannelZeros, 0b001, 30.87, Ever)),
        ["a coarse sensor steps back 1.5 s, and its packets change places"] =
            At(Layout.Coarse, 20, new Fault(StampsShifted, All, 7.03, Ever, -1.5), new Fault(LinkReorders, All, 24, 32)),
        ["a backlog with one axis out of order ends long after the shaking"] = new(
            78183, new Site(Layout.Shake4DWithoutGeophoneGain, 10, 1, 45, false, Company.None, 1),
            [new Fault(LinkStalls, All, 23.42, 78.72, 1000), new Fault(LinkReorders, 0b1000, 41.92, Ever)])
        { Announces = false, PacketByPacket = true },
        ["one axis never comes, and another stops before the stream has begun"] =
            At(Layout.Accelerometer, 100, new Fault(ChannelSilent, 0b010, 0, Ever), new Fault(ChannelSilent, 0b001, 4.69, Ever)),
        ["the vertical stops while all stamps are wild"] = new(
            114685, new Site(Layout.Accelerometer, 25, 1, 70, false, Company.None, 1), [new Fault(StampsWild, All, 21.02, 38.25), new Fault(ChannelSilent, 0b001, 34.08, Ever)])
        { Announces = false },
        ["wild stamps pass the warnings to a sensor that has long had no frame"] =
            new(196750, new Site(Layout.Shake4D, 100, 2, 30, false, Company.None, 1), [new Fault(StampsWild, All, 7.15, Ever)]) { Announces = false },
        ["the clock steps ahead just before a stall"] = At(Layout.Accelerometer, 50, new Fault(StampsShifted, All, 8.66, Ever, 20), new Fault(LinkStalls, All, 11.9, 63.27, 10)),
        ["the clock steps back while the pipeline hangs"] = At(Layout.Shake4D, 25, new Fault(PipelineHangs, All, 5.62, 7.95), new Fault(StampsShifted, All, 6.2, Ever, -40)),
        ["two backlogs end at the same lag"] = new(
            1, new Site(Layout.Geophone, 25, 3, 45, false, Company.None, 1),
            [new Fault(LinkStalls, All, 8.73, 54.88, 1000), new Fault(StampsShifted, All, 19.35, 22.24, -300), new Fault(LinkStalls, All, 28.02, 86.03, 1000)]),
        ["a listener's neighbour loses three packets in ten"] = Among(Company.Listener, 3, new Fault(LinkLoses, 0b01, 26.61, Ever, 0.3)),
    };

    public static TheoryData<string> Names => [.. Histories.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_invariant_holds_when(string name)
    {
        if (Simulation.Check(Histories[name]) is not null)
        {
            Assert.Fail(Simulation.Explain(Histories[name]));
        }
    }

    private static History At(Layout layout, int packetFrames, params Fault[] faults) => new(1, new Site(layout, packetFrames, 0, 30, false, Company.None, 1), faults);

    private static History Among(Company company, int votes, params Fault[] faults) => new(1, new Site(Layout.Shake4D, 25, 0, 30, false, company, votes), faults);
}
