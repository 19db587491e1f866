using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;

namespace StreamRouting.Core.Tests.Forecasting;

public class LearningTests
{
    private static readonly Lazy<DayModel> Learnt = new(() => QueueingRoad.Record().Model);

    [Fact]
    public void A_queue_downstream_is_expected_upstream()
    {
        Assert.InRange(SecondsOnCd(own: 100, downstream: 100, inMinutes: 10), 90, 110);
        Assert.InRange(SecondsOnCd(own: 100, downstream: 140, inMinutes: 10), 115, 155);
    }

    [Fact]
    public void A_silent_link_follows_its_neighbours() =>
        Assert.InRange(SecondsOnCd(own: null, downstream: 140, inMinutes: 10), 120, 160);

    [Fact]
    public void A_jam_worse_than_any_in_history_is_believed() =>
        Assert.InRange(SecondsOnCd(own: 900, downstream: 100, inMinutes: 5), 700, 900);

    [Fact]
    public void Recent_coverage_is_measured_only_with_enough_history()
    {
        Assert.InRange(Learnt.Value.RecentCoverage!.Value, 0.82, 0.96);
        Assert.Null(new Town("A-B").Past(3, (_, _) => 60).Model.RecentCoverage);
    }

    [Fact]
    public void The_first_trips_that_are_fed_back_move_ranges_that_rest_on_detectors()
    {
        var town = new Town(Learnt.Value.Network);
        var usual = town.Conditions with { Model = Learnt.Value };
        var drives = Enumerable
            .Range(0, 100)
            .Select(at => new Drive(town.In(-20 - (at / 10.0)), 900, [.. town.Network.LinkIds]));

        var drifted = Promise(town, usual with { Drift = new DriftEstimator(Learnt.Value).At(town.Now, [], drives) });

        Assert.Equal(CalibratedOn.Detectors, drifted.CalibratedOn);
        Assert.InRange(drifted.P50Seconds / Promise(town, usual).P50Seconds, 1.1, 1.3);
    }

    [Fact]
    public void Streets_near_their_capacity_widen_a_range_and_empty_ones_do_not()
    {
        var town = new Town(Learnt.Value.Network);
        town.Network.Links.ToList().ForEach(link => town.Live(link.Id, 100));
        double WidthAt(double? load)
        {
            var flows = town.Network.Links.Select(link =>
                load is { } share
                    ? LinkFlow.After(
                        null,
                        new(town.Now, share * LinkFlows.NominalCapacityOf(link), (int)(1e8 / link.LengthMetres)),
                        link
                    )
                    : null
            );
            var promise = Promise(town, town.Conditions with { Model = Learnt.Value, Flows = [.. flows] });
            return promise.P95Seconds - promise.P05Seconds;
        }

        Assert.InRange(WidthAt(0.01) / WidthAt(null), 1, 1.1);
        Assert.InRange(WidthAt(1) / WidthAt(null), 2, 10);
    }

    [Fact]
    public void Fitting_twice_gives_the_same_bytes_and_loading_them_the_same_promises()
    {
        var town = QueueingRoad.Record().Live("CD", 120, 130);
        var saved = Learnt.Value.Save();

        var loaded = DayModel.Load(town.Inputs, town.Model.Date, saved)!;

        Assert.Equal(saved, town.Model.Save());
        Assert.True(town.Promise("A", "H").Calibrated);
        Assert.Equal(
            town.Promise("A", "H"),
            town.Router.Route(town.Conditions with { Model = loaded }, new(0), new(7), town.Now, 0)!.Estimate
        );
    }

    [Fact]
    public void Bytes_that_are_damaged_or_meant_for_another_model_are_not_loaded()
    {
        var town = new Town("A-B").Past(1, (_, _) => 60);
        var date = town.Model.Date;
        var saved = town.Model.Save();

        Assert.NotNull(DayModel.Load(town.Inputs, date, saved));
        Assert.Null(DayModel.Load(town.Inputs, date, saved.AsSpan(1)));
        Assert.Null(DayModel.Load(town.Inputs, date, []));
        Assert.Null(DayModel.Load(town.Inputs, date.PlusDays(1), saved));
        Assert.Null(DayModel.Load(new Town("A-C").Inputs, date, saved));
    }

    [Fact]
    public void Usual_times_too_large_to_save_are_pooled_again()
    {
        var town = Town.Grid(25, () => 10).Past(1, (_, at) => at is { Hour: 8, Minute: <= 10 } ? 30 : null);
        var saved = town.Model.Save();

        var loaded = DayModel.Load(town.Inputs, town.Model.Date, saved)!;

        Assert.InRange(saved.Length, 1, 1000);
        Assert.Equal(
            30,
            town.Router.Route(
                town.Conditions with
                {
                    Model = loaded,
                },
                new(0),
                new(1),
                town.Now,
                0
            )!.Estimate.MeanSeconds,
            0.1
        );
    }

    [Fact]
    public void Weeks_of_one_speed_give_that_time_and_still_heed_a_jam()
    {
        var town = new Town("A-B-C").Past(14, (_, _) => 100);

        Assert.Equal(200, town.Promise("A", "C").MeanSeconds, 1.0);
        Assert.InRange(town.Promise("A", "C").P95Seconds, 200, 210);
        Assert.InRange(town.Live("AB", 290).Promise("A", "C").MeanSeconds, 380, 400);
    }

    private static double SecondsOnCd(float? own, float downstream, double inMinutes)
    {
        var town = new Town("A>B>C>D>E>F>G>H").Live("AB", 100, 100).Live("BC", 100, 100);
        foreach (var link in new[] { "DE", "EF", "FG", "GH" })
        {
            town.Live(link, downstream, downstream);
        }

        var conditions = (own is { } seconds ? town.Live("CD", 100, seconds) : town).Conditions with
        {
            Model = Learnt.Value,
        };
        return town.Router.Route(conditions, new(2), new(3), town.In(inMinutes), 0)!.Estimate.MeanSeconds;
    }

    private static TravelTimeEstimate Promise(Town town, Conditions conditions) =>
        town.Router.Route(conditions, new(0), new(7), town.Now, 0)!.Estimate;
}
