using NodaTime;
using StreamRouting.Core.Drives;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Forecasting;

/// <summary>
/// Against a simulated city: each link has a true factor of its own, the morning is slower, each turn costs 15 s, and
/// each driver differs.
/// </summary>
public sealed class DriveLearningTests
{
    private const int Side = 7;

    private readonly Random random = new(1);
    private readonly Town town;
    private readonly double[] factors;

    public DriveLearningTests()
    {
        town = Town.Grid(Side, () => random.Next(30, 60));
        factors = [.. town.Network.Links.Select(_ => 1.2 + (0.8 * random.NextDouble()))];
    }

    private RoadNetwork Network => town.Network;

    [Theory]
    [InlineData(3000, 0.87, 0.93, 0.14)]
    [InlineData(60, 0.8, 0.98, 0.2)]
    public void Nine_unseen_trips_in_ten_end_inside_the_range(int drives, double least, double most, double error)
    {
        var conditions = new Conditions(Fit(Drives(drives, daysBack: 7)), town.Now, [], []);

        var trials = Enumerable.Range(0, 1500).Select(_ => Trial(conditions)).ToList();

        Assert.All(trials, trial => Assert.Equal(CalibratedOn.DrivenTrips, trial.Promise.CalibratedOn));
        Assert.InRange(
            trials.Average(trial =>
                trial.Seconds >= trial.Promise.P05Seconds && trial.Seconds <= trial.Promise.P95Seconds ? 1.0 : 0
            ),
            least,
            most
        );
        Assert.InRange(
            trials.Average(trial => Math.Abs(trial.Promise.P50Seconds - trial.Seconds) / trial.Seconds),
            0.1,
            error
        );
    }

    [Fact]
    public void A_model_does_not_depend_on_the_order_of_its_drives_and_is_saved_whole()
    {
        var drives = Drives(200, daysBack: 2);
        var model = Fit(drives);

        var loaded = DayModel.Load(town.Inputs, model.Date, Fit(Enumerable.Reverse(drives)).Save())!;

        Assert.Equal(Promise(new(model, town.Now, [], [])).Estimate, Promise(new(loaded, town.Now, [], [])).Estimate);
    }

    [Fact]
    public void The_mean_the_spread_the_chance_and_the_legs_are_those_of_the_percentiles()
    {
        var route = Promise(new(Fit(Drives(300, daysBack: 5)), town.Now, [], []));

        var slices = Enumerable.Range(0, 20_000).Select(slice => route.SecondsAt((slice + 0.5) / 20_000)).ToList();

        var mean = slices.Average();
        Assert.Equal(mean, route.Estimate.MeanSeconds, 0.1);
        Assert.Equal(Math.Sqrt(slices.Average(seconds => Math.Pow(seconds - mean, 2))), route.Estimate.SdSeconds, 0.1);
        Assert.Equal(mean, route.Legs.Sum(leg => leg.MeanSeconds), 0.1);
        Assert.Equal(0.95, route.ChanceOfArrivingBy(town.Now + Duration.FromSeconds(route.Estimate.P95Seconds)), 1e-4);
    }

    [Fact]
    public void Drift_follows_the_drives_that_have_ended_and_no_others()
    {
        var model = Fit(Drives(1000, daysBack: 7));
        town.Now = town.In(300);
        List<Drive> Today(double slower, double fromMinute) =>
            [
                .. Enumerable
                    .Range(0, 300)
                    .Select(_ => DriveAt(town.In(fromMinute + (30 * random.NextDouble())), slower)),
            ];
        double ShiftOf(List<Drive> drives) => new DriftEstimator(model).At(town.Now, [], drives).Shift;

        Assert.InRange(ShiftOf(Today(1, -55)), -0.04, 0.04);
        Assert.InRange(ShiftOf(Today(1.2, -55)), 0.11, 0.2);
        Assert.Equal(0, ShiftOf(Today(1.2, -1)));
    }

    [Fact]
    public void Single_vehicles_give_mean_times_but_no_calibration_and_only_several_show_a_jam()
    {
        for (var vehicle = 0; vehicle < 200 * Network.Links.Length; vehicle++)
        {
            var (link, time) = (
                new LinkId(vehicle % Network.Links.Length),
                town.In(-480 - (14 * 1440 * random.NextDouble()))
            );
            var seconds = TrueSeconds(link, time.InZone(Network.TimeZone).Hour) * Math.Exp((0.5 * Normal()) - 0.125);
            town.Days.Add(
                new DetectorReading(Network[link].Id, time, new Speed(3.6 * Network[link].LengthMetres / seconds))
            );
        }

        town.Days.Seal();
        double Ratio(LinkId link) =>
            Forecast.For(town.Conditions, town.Now, 1).SecondsOf(link)[0] / TrueSeconds(link, 8);
        var slow = (float)(3 * TrueSeconds(new(0), 8));

        Assert.InRange(Network.LinkIds.Average(link => Math.Abs(Ratio(link) - 1)), 0, 0.1);
        Assert.Null(town.Promise("0", "48").CalibratedOn);
        town.Live(Network.Links[0].Id, slow);
        Assert.InRange(Ratio(new(0)), 0.9, 1.7);
        town.Live(Network.Links[0].Id, slow, slow, slow, slow);
        Assert.InRange(Ratio(new(0)), 2, 3.6);
    }

    [Fact]
    public void What_is_kept_of_a_trip_is_far_from_its_ends_and_does_not_tell_how_far()
    {
        for (var trial = 0; trial < 500; trial++)
        {
            var links = RouteBetween(0, random.Next(2, Side));
            LinkSpan[] spans = [.. links.Select(link => new LinkSpan(link))];
            (spans[0], spans[^1]) = (
                spans[0] with
                {
                    From = random.NextDouble(),
                },
                spans[^1] with
                {
                    To = random.NextDouble(),
                }
            );
            double MetresTo(LinkId link, double fraction) =>
                links.TakeWhile(each => each != link).Sum(each => Network[each].LengthMetres)
                + (fraction * Network[link].LengthMetres);

            if (DriveTrimming.Trim(Network, town.Now, 300, spans, routeIsKnown: true).Drive is not { } drive)
            {
                Assert.InRange(spans.Sum(span => span.MetresIn(Network)), 0, 900);
                continue;
            }

            Assert.InRange(MetresTo(drive.Links[0], drive.From) - MetresTo(links[0], spans[0].From), 150, 350);
            Assert.InRange(MetresTo(links[^1], spans[^1].To) - MetresTo(drive.Links[^1], drive.To), 150, 350);
            Assert.Equal(0, Math.IEEERemainder(drive.From * Network[drive.Links[0]].LengthMetres, 200), 1e-6);
        }
    }

    private DayModel Fit(IEnumerable<Drive> drives) =>
        DayModel.Fit(
            town.Inputs with
            {
                Drives = new RecordedDrives(town.Calendar, drives),
            },
            town.Calendar.DateOf(town.Now),
            TestContext.Current.CancellationToken
        );

    private RouteAdvice Promise(Conditions conditions, int from = 0, int to = (Side * Side) - 1) =>
        town.Router.Route(conditions, new NodeId(from), new NodeId(to), town.Now, 0)!;

    private (TravelTimeEstimate Promise, double Seconds) Trial(Conditions conditions)
    {
        var (from, to) = Ends();
        return (Promise(conditions, from, to).Estimate, Drive(RouteBetween(from, to), town.Now));
    }

    private List<Drive> Drives(int count, int daysBack) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(_ => DriveAt(town.In((-1440 * random.Next(1, daysBack + 1)) + random.Next(-120, 360)), 1)),
        ];

    // Half say which way they went.
    private Drive DriveAt(Instant depart, double slower)
    {
        var (from, to) = Ends();
        var links = RouteBetween(from, to);
        var trip = new FinishedTrip(
            new($"{from}"),
            new($"{to}"),
            depart,
            slower * Drive(links, depart),
            random.Next(2) == 0 ? null : [.. links.Select(link => Network[link].Id)]
        );
        return new TripResolver(Network).Resolve(trip).Drive!;
    }

    private (int From, int To) Ends()
    {
        var (from, to) = (random.Next(Side * Side), random.Next(Side * Side));
        return Math.Abs((from / Side) - (to / Side)) + Math.Abs((from % Side) - (to % Side)) >= 4 ? (from, to) : Ends();
    }

    private LinkId[] RouteBetween(int from, int to)
    {
        var search = new Core.Graphs.ShortestPaths(Network.Graph);
        search.From([from], [.. Network.LinkIds.Select(link => TrueSeconds(link, 12))]);
        return [.. search.PathOf(to)!.Select(arc => new LinkId(arc))];
    }

    private double Drive(LinkId[] links, Instant depart)
    {
        int Step(LinkId link) => Network[link].To.Index - Network[link].From.Index;
        var turns = links.Zip(links.Skip(1)).Count(pair => Step(pair.First) != Step(pair.Second));
        return (links.Sum(link => TrueSeconds(link, depart.InZone(Network.TimeZone).Hour)) + (15 * turns))
            * Math.Exp(0.15 * Normal());
    }

    private double TrueSeconds(LinkId link, int hour) =>
        Network[link].FreeFlowSeconds * factors[link.Index] * (hour is >= 7 and < 10 ? 1.25 : 1);

    private double Normal() =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
