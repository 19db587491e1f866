using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>
/// Recorded days with all else that the pipeline takes: three wrong clocks, a probe's drive and a finished trip every
/// half hour, an incident every hour, and a closure that lasts throughout.
/// </summary>
internal sealed class ChaosFeed
{
    private readonly RoadNetwork network;
    private readonly LinkId closed;

    public ChaosFeed(RoadNetwork network, List<Reading> recorded, int seed)
    {
        this.network = network;
        var random = new Random(seed);
        var first = recorded.Min(reading => reading.Time);
        var last = recorded.Max(reading => reading.Time);
        closed = network
            .NodeIds.Where(node => network[node].Name is not null && network.Outgoing(node).Length > 1)
            .Select(node => network.Outgoing(node)[0])
            .First();
        Closure = Incident("closure", closed, first - Duration.FromDays(1), last + Duration.FromMinutes(45), null);

        // If any of these were believed, the closure would be over before its time.
        var wrong = network
            .Sensors.Take(3)
            .Zip([1, 1, 20 * 24])
            .ToDictionary(each => each.First.Id, each => Duration.FromHours(each.Second));
        List<Entry> entries =
        [
            .. recorded.Select(reading => new Entry(
                reading.Time,
                reading is DetectorReading each
                    ? each with
                    {
                        Time = each.Time + wrong.GetValueOrDefault(each.SensorId),
                    }
                    : reading
            )),
        ];
        var speeds = (LinkId link) => new Speed(40 + (link.Index % 50));
        for (
            var (number, time) = (0, first);
            time < last - Duration.FromHours(1);
            number++, time += Duration.FromMinutes(30)
        )
        {
            var route = SimulatedDrive
                .Quickest(network, AnyLink(), AnyLink(), link => network[link].LengthMetres)
                .Take(8)
                .ToList();
            if (route.Count > 2 && new SimulatedDrive(network, route, speeds) is { Seconds: < 1200 } drive)
            {
                var fixes = drive.Fixes($"v{number}", time, 15, 5, random);

                // A fix after a long gap ends the trail, which the wall clock would do at different moments in the
                // runs.
                fixes.Add(fixes[^1] with { Time = fixes[^1].Time + Duration.FromMinutes(20) });
                var trip = new FinishedTrip(
                    new(network[network[route[0]].From].Id, null),
                    new(network[network[route[^1]].To].Id, null),
                    time,
                    drive.Seconds + 60
                );
                entries.AddRange(fixes.Append<Reading>(trip).Select(reading => new Entry(reading.Time, reading)));
            }

            if (number % 2 == 0)
            {
                entries.Add(
                    new(time, Incident($"slow-{number}", AnyLink(), time, time + Duration.FromMinutes(20), 20))
                );
            }
        }

        Entries = [.. entries.OrderBy(entry => entry.Due).Select(entry => entry.Message)];

        LinkId AnyLink() => new(random.Next(network.Links.Length));
    }

    public IncidentMessage Closure { get; }

    /// <summary>Readings and incidents, in the order in which they happened.</summary>
    public List<object> Entries { get; }

    public string ClosedLink => network[closed].Id;

    /// <summary>The junction before the closed link.</summary>
    public string Junction => network[network[closed].From].Id;

    /// <summary>A trip whose shortest way is the closed link.</summary>
    public TripMessage Trip(int number) =>
        new()
        {
            TripId = $"trip-{number}",
            From = Junction,
            To = network[network[closed].To].Id,
            Record = false,
        };

    private IncidentMessage Incident(string id, LinkId link, Instant start, Instant end, double? kph) =>
        new()
        {
            IncidentId = id,
            Links = [network[link].Id],
            Start = start.ToDateTimeOffset(),
            End = end.ToDateTimeOffset(),
            SpeedKph = kph,
        };

    private sealed record Entry(Instant Due, object Message);
}
