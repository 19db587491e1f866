using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>A store in memory, into which a test puts whole days of seeded cells.</summary>
internal sealed class StoredHistory(RoadNetwork network, MemoryRedis? redis = null)
{
    public static LocalDate FirstDate { get; } = new(2024, 2, 20);

    public MemoryRedis Redis { get; } = redis ?? new();

    public Store Store => field ??= new(Redis, network, new TrafficCalendar(network.TimeZone), new PipelineOptions());

    /// <summary>Every day that was ever put, by link id.</summary>
    public Dictionary<(string Link, LocalDate Date), LinkDay> Days { get; } = [];

    /// <summary>Puts a day of every link, moves the clock to its end, and lets old days expire.</summary>
    public async Task PutAsync(int day, int seed = 0, double share = 1)
    {
        var date = Store.Calendar.Day(FirstDate.PlusDays(day));
        var random = new Random((1000 * seed) + day);
        foreach (var link in network.LinkIds)
        {
            var cells = Days[(network[link].Id, date.Date)] = Draw(link, date, day, share, random);
            await Redis.WriteAsync(
                Store.Keys.Cells(network[link].Id),
                new("revision", 1),
                new(Keys.FieldOf(date.Date), CellCodec.Encode(cells))
            );
        }

        await Store.Cells.TouchAsync([date.Date]);
        await Store.Metadata.AdvanceClockAsync(network.Sensors.ToDictionary(sensor => sensor.Id, _ => date.Last.Start));
        await RetentionWorker.ExpireAsync(Store);
    }

    // Among the links: one that only probes see, one that sticks overnight and for whole days, one that is often
    // silent, and one whose detector gives way to probes.
    private LinkDay Draw(LinkId link, LocalDay date, int day, double share, Random random)
    {
        var made = new LinkDay(date);
        if (link.Index == 2 && day % 3 == 0)
        {
            return made;
        }

        var byProbes = link.Index == 0 || (link.Index == 3 && day > 4);
        var cells = made.CellsOf(byProbes ? Sample.Probes : network[link].Id);
        for (var at = 0; at < cells.Length; at++)
        {
            var isStuck = link.Index == 1 && (day % 5 == 0 || at < 20 || at > 250);
            var pace = isStuck ? 50_000 : random.Next(30_000, 120_000);
            var occupancy = link.Index == 4 ? (short)random.Next(3000) : Sample.NoOccupancy;
            if (random.NextDouble() < (byProbes ? 0.2 * share : share))
            {
                cells[at] = cells[at]
                    .Add(new Sample((date.First + at).Start.ToUnixTimeMilliseconds(), pace, occupancy));
            }
        }

        return made;
    }
}
