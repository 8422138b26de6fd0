using Edge.Inference.GroundMotion;
using Edge.Trainer.DataSets;
using Edge.Trainer.Warning;

namespace Edge.Trainer.Tests.Warning;

public class RelationFitTests
{
    [Theory]
    [InlineData(30, 0)]
    [InlineData(135, 3)]
    [InlineData(1000, 40)]
    public void The_fewer_the_weak_records_the_smaller_the_share_that_may_alarm(int records, int alarms) =>
        Assert.Equal(alarms, records * RelationFit.AllowedShare(records), 1e-9);

    [Fact]
    public void A_relation_fitted_to_real_records_warns_of_the_strong_ones_and_seldom_of_the_weak()
    {
        var fit = new RelationFit([.. SeisBenchReader.Read(SharedData.Find("corpus/train"), every: 4)]);

        AlarmScores scores = AlarmScores.Of(fit.Observed, new WarningSettings { Relation = fit.Vertical() });

        Assert.InRange(scores.InTime, 0.75, 1);
        Assert.InRange(scores.Needless, 0, RelationFit.NeedlessShare);
    }
}
