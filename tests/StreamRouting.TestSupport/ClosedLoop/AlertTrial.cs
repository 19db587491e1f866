using NodaTime;
using StreamRouting.Core.Alerts;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>One minute's readings.</summary>
internal sealed record Minute(Instant Time, List<DetectorReading> Readings);

/// <summary>How a method did.</summary>
/// <param name="Minutes">For each queue, from the start of its first minute to the alarm; infinity for none.</param>
/// <param name="FalseAlarms">Those raised on the mornings with no blocked lane.</param>
internal sealed record TrialScore(List<double> Minutes, int FalseAlarms)
{
    public int FoundInTime => Minutes.Count(minutes => minutes <= 5);
}

/// <summary>
/// Mornings in pairs, with the same drivers: one as usual, and one with a lane blocked at a place and minute that the
/// seed draws. A queue has formed once the blocked link and those that feed it hold 20 more vehicles than in the twin.
/// </summary>
internal sealed class AlertTrial
{
    private const double QueueVehicles = 20;
    private const double VehicleMetres = 5;
    private const int SameAlarmMinutes = 10;

    private readonly ProvingGround ground;
    private readonly List<List<Minute>> usual = [];
    private readonly List<(List<Minute> Morning, HashSet<LinkId> Place, int Blocked, int Formed)> queues = [];

    public AlertTrial(ProvingGround ground, string[] blockable, IEnumerable<int> seeds)
    {
        this.ground = ground;
        foreach (var seed in seeds)
        {
            var random = new Random(seed);
            var link = Network.LinkNamed(blockable[random.Next(blockable.Length)]);
            var from = random.Next(10, 36);
            var twin = ground.Watch(incident: false, seed);
            var morning = ground
                .SeenAs(ground.Scenario with { Blocked = link, BlockedFrom = 60 * from })
                .Watch(true, seed);
            HashSet<LinkId> place = [link, .. Network.Incoming(Network[link].From)];
            var formed = Enumerable
                .Range(from, 20)
                .FirstOrDefault(
                    at => VehiclesOn(place, morning[at]) - VehiclesOn(place, twin[at]) >= QueueVehicles,
                    -1
                );
            usual.Add(twin);
            queues.AddRange(formed < 0 ? [] : [(morning, place, from, formed)]);
        }
    }

    /// <summary>Gives the links that are under an alarm after each minute of a morning.</summary>
    public delegate IEnumerable<HashSet<LinkId>> Method(List<Minute> morning);

    public int Mornings => usual.Count;

    public RoadNetwork Network => ground.Scenario.Network;

    /// <summary>The product, by the steps that the pipeline takes.</summary>
    public IEnumerable<HashSet<LinkId>> Alerts(List<Minute> morning)
    {
        var feed = new LiveFeed(ground.Model);
        var finder = new AlertFinder(feed.ReadAsync);
        foreach (var (time, readings) in morning)
        {
            feed.Add(time, readings);
            var alerts = finder.FindAsync(feed.Conditions, FiveMinutes.Containing(time)).GetAwaiter().GetResult();
            yield return [.. alerts.Where(alert => alert.End is null).SelectMany(alert => alert.Latest.Links)];
        }
    }

    /// <summary>An alarm that was already on when the lane was blocked has not found it.</summary>
    public TrialScore Score(Method method) =>
        new(
            queues.ConvertAll(queue =>
            {
                var alarms = method(queue.Morning).Take(queue.Blocked + 25).ToList();
                var raised = Enumerable
                    .Range(queue.Blocked, alarms.Count - queue.Blocked)
                    .FirstOrDefault(at => alarms[at].Except(alarms[at - 1]).Any(queue.Place.Contains), -1);
                return raised < 0 ? double.PositiveInfinity : raised + 1 - queue.Formed;
            }),
            usual.Sum(morning => Count([.. method(morning)]))
        );

    private double VehiclesOn(HashSet<LinkId> links, Minute minute) =>
        minute.Readings.Sum(reading =>
            Network.FindSensor(reading.SensorId)!.Links[0] is var link && links.Contains(link)
                ? reading.Occupancy!.Value * Network[link].LengthMetres * (Network[link].Lanes ?? 1) / VehicleMetres
                : 0
        );

    // The same rule for every method: an alarm beside a recent one is the same alarm.
    private int Count(List<HashSet<LinkId>> alarms)
    {
        var alarmedAt = new Dictionary<NodeId, int>();
        var count = 0;
        foreach (var (minute, links) in alarms.Index())
        {
            foreach (var link in links.OrderBy(link => link.Index))
            {
                NodeId[] ends = [Network[link].From, Network[link].To];
                count += ends.Any(end => alarmedAt.TryGetValue(end, out var at) && minute - at <= SameAlarmMinutes)
                    ? 0
                    : 1;
                Array.ForEach(ends, end => alarmedAt[end] = minute);
            }
        }

        return count;
    }
}
