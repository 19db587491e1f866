using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Tests.Routing;

public class CorridorTests
{
    [Theory]
    [InlineData(0.0, TurnPricing.Free, 0.0)]
    [InlineData(1.0, TurnPricing.Free, 0.0)]
    [InlineData(1.0, TurnPricing.UTurns, 0.1)]
    internal void Its_answers_are_within_half_a_percent_of_the_full_solve_for_99_pairs_in_100(
        double alpha,
        TurnPricing pricing,
        double banned
    )
    {
        var random = new Random(1);
        var gaps = new List<double>();
        for (var round = 0; round < 4; round++)
        {
            var town = RandomTown.Of(random, 14, pricing, banned);
            var conditions = town.Conditions;
            var corridors = new Router(town.Network, new(), maxLinksSolvedWhole: 0);
            foreach (var to in random.GetItems(town.Network.NodeIds.ToArray(), 5))
            {
                foreach (var from in random.GetItems(town.Network.NodeIds.Where(node => node != to).ToArray(), 25))
                {
                    var full = town.Router.Route(conditions, from, to, town.Now, alpha)?.Estimate;
                    var own = corridors.Route(conditions, from, to, town.Now, alpha)?.Estimate;
                    Assert.Equal(full is null, own is null);
                    gaps.Add(
                        full is null
                            ? 0
                            : (
                                (own!.MeanSeconds + (alpha * own.SdSeconds))
                                / (full.MeanSeconds + (alpha * full.SdSeconds))
                            ) - 1
                    );
                }
            }
        }

        Assert.InRange(gaps.Count(gap => Math.Abs(gap) > 0.005), 0, gaps.Count / 100);
    }

    [Theory]
    [InlineData(TurnPricing.Free, 0.1)]
    [InlineData(TurnPricing.UTurns, 0.0)]
    [InlineData(TurnPricing.UTurns, 0.15)]
    internal void From_point_to_point_it_is_legal_and_as_quick_as_the_best_of_all_drives(
        TurnPricing pricing,
        double banned
    )
    {
        var random = new Random(2);
        for (var round = 0; round < 30; round++)
        {
            var town = RandomTown.Of(random, 4, pricing, banned);
            town.Report(town.Network.Links[random.Next(town.Network.Links.Length)].Id, -5, 600);
            var conditions = town.Conditions;
            var forecast = town.Router.ForecastFor(conditions, town.Now);
            for (var trip = 0; trip < 10; trip++)
            {
                var start = town.Network.AnyPoint(random);
                var end =
                    trip < 2 ? town.Network.PointOn(start.Link, random.NextDouble()) : town.Network.AnyPoint(random);

                var route = town.Router.Route(conditions, TripEnd.On(start), TripEnd.On(end), town.Now, alpha: 0);
                var inMatrix = town.Router.Matrix(
                    conditions,
                    [TripEnd.On(start)],
                    [TripEnd.On(end)],
                    0,
                    Vehicle.Any,
                    TestContext.Current.CancellationToken
                )[0][0];

                var best = QuickestDrive(forecast, start, end);
                Assert.Equal(double.IsInfinity(best), route is null);
                Assert.Equal(route is null, inMatrix is null);
                if (route is not null)
                {
                    Assert.InRange(route.Estimate.MeanSeconds, best - 1e-6, best * 1.01);
                    Assert.InRange(inMatrix!.Estimate.MeanSeconds, best - 1e-6, best * 1.01);
                    Assert.Equal(
                        (start.Link, start.Along, end.Link, end.Along),
                        (route.Legs[0].Link, route.Legs[0].Span.From, route.Legs[^1].Link, route.Legs[^1].Span.To)
                    );
                    Assert.All(route.Legs.Zip(route.Legs[1..]), legs =>
                        Assert.Equal(
                            TurnSeconds(town.Network, legs.First.Link, legs.Second.Link),
                            legs.Second.Span.TurnSeconds
                        )
                    );
                }
            }
        }
    }

    [Fact]
    public async Task A_hurried_route_is_open_wherever_a_drive_is_and_not_much_slower_than_the_best()
    {
        var random = new Random(4);
        var town = RandomTown.Of(random, 4, TurnPricing.UTurns, 0.1);
        town.Report(town.Network.Links[5].Id, -5, 600);
        var conditions = town.Conditions;
        var forecast = town.Router.ForecastFor(conditions, town.Now);
        town.Router.Corridors.Landmarks.Spent(int.MaxValue, forecast, null);
        await town.Router.Corridors.Landmarks.Building;

        for (var trip = 0; trip < 40; trip++)
        {
            var start = town.Network.AnyPoint(random);
            var end = town.Network.AnyPoint(random);

            var route = town.Router.HurriedRoute(conditions, TripEnd.On(start), TripEnd.On(end), Vehicle.Any);

            var best = QuickestDrive(forecast, start, end);
            Assert.InRange(route?.Estimate.MeanSeconds ?? double.PositiveInfinity, best - 1e-6, 1.25 * best);
        }
    }

    [Fact]
    public void Landmarks_never_overstate_a_time_even_after_a_link_beats_its_weight()
    {
        var random = new Random(3);
        var town = RandomTown.Of(random, 8);
        var first = Forecast.For(town.Conditions, town.Now, 25);
        var landmarks = new Landmarks(first);
        foreach (var link in town.Network.Links.Take(60))
        {
            town.Live(link.Id, (float)link.FreeFlowSeconds / 3);
        }

        var forecast = Forecast.For(town.Conditions, town.Now, 25);
        var scale = landmarks.For(forecast).SecondsPerUnit;
        var before = landmarks.For(first).SecondsPerUnit;
        var search = new Core.Graphs.ShortestPaths(town.Network.Graph);
        var tight = 0;
        for (var round = 0; round < 30; round++)
        {
            var targets = random.GetItems(town.Network.NodeIds.ToArray(), 1 + (round % 3));
            var row = Enumerable.Repeat(short.MinValue, Landmarks.RowLength).ToArray();
            Array.ForEach(targets, target => landmarks.AddTarget(target, row));
            search.To(
                Array.ConvertAll(targets, target => target.Index),
                [.. town.Network.LinkIds.Select(link => (double)forecast.LeastSecondsOf(link))]
            );

            Assert.All(town.Network.NodeIds, node =>
                Assert.InRange(scale * landmarks.UnitsFrom(node, row), 0, search.Distances[node.Index])
            );
            tight += town.Network.NodeIds.Count(node =>
                before * landmarks.UnitsFrom(node, row) > search.Distances[node.Index] / 2
            );
        }

        Assert.InRange(tight, 30 * 32, int.MaxValue);
    }

    [Fact]
    public async Task Landmarks_change_no_answer()
    {
        var random = new Random(4);
        var town = RandomTown.Of(random, 12);
        var conditions = town.Conditions;
        var trips = Enumerable
            .Range(0, 100)
            .Select(_ => new[] { town.Network.AnyPoint(random), town.Network.AnyPoint(random) })
            .ToList();
        double? SecondsOf(Router router, LinkPoint[] trip) =>
            router.Route(conditions, TripEnd.On(trip[0]), TripEnd.On(trip[1]), town.Now, 1)?.Estimate.MeanSeconds;
        var without = trips.ConvertAll(trip => SecondsOf(new Router(town.Network, new(), 0), trip));
        trips.ForEach(trip => SecondsOf(town.Router, trip));
        await town.Router.Corridors.Landmarks.Building;

        Assert.NotNull(town.Router.Corridors.Landmarks.For(town.Router.ForecastFor(conditions, town.Now)));
        Assert.Equal(without, trips.ConvertAll(trip => SecondsOf(town.Router, trip)));
    }

    [Fact]
    public void The_corridor_widens_to_find_the_way_round_a_link_that_closes_about_when_it_is_reached()
    {
        // BC is left after two minutes and closes after three, which is too close to count on.
        var town = new Town(
            """
            A---B---C
                |   |
                D---E
            """
        ).Report("BC", 3, 60);
        var links = new HashSet<LinkId>();

        var route = town.Router.Route(
            town.Conditions,
            TripEnd.At(new(0)),
            TripEnd.At(new(2)),
            town.Now,
            0,
            corridorLinks: links
        );

        Assert.Equal("AB BD DE EC", town.Way("A", "C"));
        Assert.Equal("AB BD DE EC", string.Join(' ', route!.Legs.Select(leg => town.Network[leg.Link].Id)));
        Assert.Contains(town.Network.LinkNamed("BC"), links);
    }

    private static double TurnSeconds(RoadNetwork network, LinkId from, LinkId to) =>
        network[from].To != network[to].From || network.BannedTurns.Contains(new Turn(from, to))
            ? double.PositiveInfinity
            : network.SecondsOf(new Turn(from, to));

    /// <summary>Relaxes every turn until the time at the end of each link cannot fall.</summary>
    private static double QuickestDrive(Forecast forecast, LinkPoint start, LinkPoint end)
    {
        var network = forecast.Network;
        var exits = network.Links.Select(_ => double.PositiveInfinity).ToArray();
        exits[start.Link.Index] = forecast.Exit(new LinkSpan(start.Link, From: start.Along), 0);
        var best =
            start.Link == end.Link && end.Along >= start.Along
                ? forecast.Exit(new LinkSpan(start.Link, 0, start.Along, end.Along), 0)
                : double.PositiveInfinity;
        foreach (var turn in Enumerable.Range(0, 30).SelectMany(_ => network.NodeIds.SelectMany(network.TurnsAt)))
        {
            if (
                exits[turn.From.Index] + TurnSeconds(network, turn.From, turn.To) is var enter
                && double.IsFinite(enter)
            )
            {
                exits[turn.To.Index] = Math.Min(exits[turn.To.Index], forecast.Exit(turn.To, enter));
                best =
                    turn.To == end.Link
                        ? Math.Min(best, forecast.Exit(new LinkSpan(turn.To, To: end.Along), enter))
                        : best;
            }
        }

        return best;
    }
}
