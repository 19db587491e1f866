using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>Mean trips of one morning in seconds, with the wait to enter. A group with nobody in it has NaN.</summary>
internal sealed record Morning(double All, double Guided, double Unguided, int Unfinished);

/// <summary>
/// Mornings on which some drivers follow advice, and the others their habits. Making one drives the past days, on which
/// the habits and the product's model are learnt.
/// </summary>
internal sealed class ProvingGround
{
    private const int HabitDays = 8;
    private const int HistoryDays = 5;
    private const int MostMinutes = 150;

    // The demand of each ten minutes, as a share of the peak.
    private static readonly double[] Shape = [0.5, 0.83, 1, 1, 0.83, 0.5];
    private static readonly Instant Today = Instant.FromUtc(2025, 3, 19, 7, 0);

    private readonly Scenario scenario;
    private readonly Func<Scenario, bool, int, ITraffic> simulator;
    private readonly Dictionary<(Demand Demand, int Slot), List<LinkId[]>> habits = [];

    /// <param name="scenario">The roads and demand.</param>
    /// <param name="simulator">It starts a morning, with or without the incident, from a seed.</param>
    public ProvingGround(Scenario scenario, Func<Scenario, bool, int, ITraffic> simulator)
    {
        this.scenario = scenario;
        this.simulator = simulator;

        // Successive averages: each day adds its best routes to those from which a driver draws. The free-flow routes
        // count four times, so that the first steps do not overshoot.
        AddHabits([], copies: 4);
        for (var day = 0; day < HabitDays; day++)
        {
            AddHabits(Drive(Motorists(1000 + day, 0), false, 1000 + day, null), copies: 1);
        }

        History = [.. Enumerable.Range(2000, HistoryDays).Select(seed => Drive(Motorists(seed, 0), false, seed, null))];
    }

    private ProvingGround(ProvingGround other, Scenario scenario)
    {
        this.scenario = scenario;
        simulator = other.simulator;
        habits = other.habits;
        History = other.History;
    }

    public Scenario Scenario => scenario;

    /// <summary>What the product has learnt from the past days.</summary>
    public DayModel Model => field ??= Fit();

    private List<List<LinkMinute[]>> History { get; }

    private RoadNetwork Network => scenario.Network;

    /// <summary>The same roads, drivers and past, seen through other detectors.</summary>
    public ProvingGround SeenAs(Scenario other) => new(this, other);

    /// <summary>A seed gives the same drivers at every share, and a larger share only guides more of them.</summary>
    public Morning Run(IAdviser? adviser, double guidedShare, bool incident, int seed)
    {
        var motorists = Motorists(seed, guidedShare);
        Drive(motorists, incident, seed, adviser);
        double Mean(Func<Motorist, bool> counts) =>
            motorists
                .Where(counts)
                .Select(each => (double)(each.Arrived ?? (60 * MostMinutes)) - each.Depart)
                .DefaultIfEmpty(double.NaN)
                .Average();
        return new Morning(
            Mean(_ => true),
            Mean(each => each.IsGuided),
            Mean(each => !each.IsGuided),
            motorists.Count(each => each.Arrived is null)
        );
    }

    /// <summary>Each minute's readings on a morning with no advice, and the time that they bear.</summary>
    public List<Minute> Watch(bool incident, int seed) =>
        [
            .. Drive(Motorists(seed, 0), incident, seed, null)
                .Select((totals, minute) => (Time: Today + Duration.FromMinutes(minute), Totals: totals))
                .Select(each => new Minute(each.Time, Readings(each.Time, each.Totals))),
        ];

    private DayModel Fit()
    {
        var calendar = new TrafficCalendar(Network.TimeZone);
        var days = new RecordedDays(Network, calendar);
        var weekdays = Enumerable
            .Range(1, 2 * HistoryDays)
            .Select(back => Today - Duration.FromDays(back))
            .Where(day => day.InUtc().DayOfWeek < IsoDayOfWeek.Saturday);
        foreach (var (minutes, day) in History.Zip(weekdays))
        {
            foreach (var (minute, totals) in minutes.Index())
            {
                Readings(day + Duration.FromMinutes(minute), totals).ForEach(reading => days.Add(reading));
            }
        }

        return DayModel.Fit(new ModelInputs(Network, calendar, days.Seal(), [], 56), calendar.DateOf(Today), default);
    }

    private List<Motorist> Motorists(int seed, double guidedShare)
    {
        var random = new Random(seed);
        var perSecond = scenario.PeakPerHour / 3600 * (0.95 + (0.1 * random.NextDouble()));
        var weight = scenario.Demands.Sum(demand => demand.Weight);
        List<Motorist> motorists = [];
        var time = 0.0;
        while ((int)(time / 600) is var slot && slot < Shape.Length)
        {
            var left = random.NextDouble() * weight;
            var demand = scenario.Demands.First(each => (left -= each.Weight) <= 0);
            var routes = habits[(demand, slot)];
            var route = routes[random.Next(routes.Count)];
            var isGuided = random.NextDouble() < guidedShare;
            motorists.Add(new Motorist(motorists.Count, (int)time, demand.Destination, [.. route], isGuided));
            time -= Math.Log(1 - random.NextDouble()) / (perSecond * Shape[slot]);
        }

        return motorists;
    }

    private List<LinkMinute[]> Drive(List<Motorist> motorists, bool incident, int seed, IAdviser? adviser)
    {
        using var traffic = simulator(scenario, incident, seed);
        List<LinkMinute[]> minutes = [];
        for (var minute = 0; minute < MostMinutes && motorists.Exists(each => each.Arrived is null); minute++)
        {
            List<Motorist> rerouted = [];
            if (adviser is not null)
            {
                var guided = motorists.FindAll(each =>
                    each is { IsGuided: true, Arrived: null } && each.Depart / 60 <= minute
                );
                var read = Today + Duration.FromMinutes(minute - 1);
                adviser.Observe(read, minutes is [.., var last] ? Readings(read, last) : [], guided);
                rerouted = guided.FindAll(each => Steer(each, adviser) && each.Depart / 60 < minute);
            }

            minutes.Add(traffic.Advance(motorists.FindAll(each => each.Depart / 60 == minute), rerouted));
        }

        return minutes;
    }

    // A driver keeps the old route where the advice gives out.
    private bool Steer(Motorist motorist, IAdviser adviser)
    {
        var route = motorist.Route[..(motorist.Committed + 1)];
        while (Network[route[^1]].To != motorist.Destination)
        {
            if (adviser.Next(motorist, route[^1]) is not { } next)
            {
                return false;
            }

            if (!Network.Roads.Allows(new Turn(route[^1], next)) || route.IndexOf(next, motorist.Committed) >= 0)
            {
                var ids = route.Append(next).Select(link => Network[link].Id);
                throw new InvalidOperationException($"The advice cannot be driven: {string.Join(' ', ids)}");
            }

            route.Add(next);
        }

        var changes = !route.SequenceEqual(motorist.Route);
        motorist.Route.Clear();
        motorist.Route.AddRange(route);
        return changes;
    }

    private List<DetectorReading> Readings(Instant time, LinkMinute[] totals) =>
        [
            .. from sensor in Network.Sensors
            let link = Network[sensor.Links[0]]
            let total = totals[sensor.Links[0].Index]
            where scenario.HasFlows || total.VehicleSeconds > 0
            let speed = new Speed(Math.Round(3.6 * total.VehicleMetres / Math.Max(total.VehicleSeconds, 1), 2))
            let covered = total.VehicleSeconds / 60 * 5 / link.LengthMetres / (link.Lanes ?? 1)
            select scenario.HasFlows
                ? new DetectorReading(
                    sensor.Id,
                    time,
                    speed,
                    60 * total.VehicleMetres / link.LengthMetres,
                    Math.Min(1, covered)
                )
                : new DetectorReading(sensor.Id, time, speed),
        ];

    private void AddHabits(List<LinkMinute[]> minutes, int copies)
    {
        var roads = Network.Roads;
        var search = new ShortestPaths(roads.Graph);
        foreach (var demand in scenario.Demands)
        {
            for (var slot = 0; slot < Shape.Length; slot++)
            {
                var depart = (600 * slot) + 300;
                search.From(roads.VertexAfter(demand.Entry), (arc, gone) =>
                    roads.TurnCosts[arc] + SecondsOn(roads.Links[arc], (int)((depart + gone) / 60))
                );
                var end = roads.VerticesAt(demand.Destination).ToArray().MinBy(vertex => search.Distances[vertex]);
                LinkId[] route = [demand.Entry, .. search.PathOf(end)!.Select(arc => roads.Links[arc])];
                habits.TryAdd((demand, slot), []);
                habits[(demand, slot)].AddRange(Enumerable.Repeat(route, copies));
            }
        }

        double SecondsOn(LinkId link, int minute)
        {
            var near = minutes
                .Take(Math.Max(0, minute - 2)..(minute + 3))
                .Select(totals => totals[link.Index])
                .ToList();
            var metres = near.Sum(each => each.VehicleMetres);
            return metres > 0
                ? Network[link].LengthMetres * near.Sum(each => each.VehicleSeconds) / metres
                : Network[link].FreeFlowSeconds;
        }
    }
}
