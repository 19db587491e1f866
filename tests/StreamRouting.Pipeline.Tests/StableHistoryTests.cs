using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests;

/// <summary>
/// A road is written as its links from west to east, each as <c>id:from-to</c> in kilometres and then any sensor. A
/// link's history is one cell, whose pace is the kilometre at which the link ended when it was stored.
/// </summary>
public sealed class StableHistoryTests : IAsyncDisposable
{
    private static readonly LocalDate Date = new(2025, 3, 4);

    private readonly MemoryRedis redis = new();

    public ValueTask DisposeAsync() => redis.DisposeAsync();

    [Theory]
    [InlineData("a:0-2 b:2-3", "a:0-1 b:1-2 c:2-3", "2 2 3", "1 link ids, such as b, now mean another road")] // A new junction.
    [InlineData("a:0-1 b:1-2 c:2-3", "a:1-2 b:2-3", "2 3", "such as a from b")] // The first stretch is gone.
    [InlineData("a:0-1 b:1-2", "b:0-1 a:1-2", "1 2", "2 links take")]
    [InlineData("a:0-1 b:1-2", "a:0-1 b:5-6", "1 -", "now mean another road")]
    [InlineData("a:0-2:x b:2-4:y", "a:0-1:x new:1-3:z b:3-4:y", "2 - 4", null)] // A station is added.
    [InlineData("a:0-1:x b:1-2:y c:2-4:z", "a:0-2:x c:2-4:z", "1 4", null)] // One is removed.
    public async Task History_stays_with_its_road(string before, string after, string paces, string? notice)
    {
        await FillAsync(before);
        var store = StoreOf(after);

        var read = await store.Format.CheckAsync();
        Assert.Equal(paces, await PacesAsync(store));
        var written = await store.Format.ClaimAsync(null);

        Assert.Equal(paces, await PacesAsync(StoreOf(after)));
        Assert.Equal(read, written);
        Assert.Equal(notice is null, written.History is null);
        Assert.Contains(notice ?? "", written.History ?? "");
        Assert.Equal(default, await StoreOf(after).Format.ClaimAsync(null));
    }

    [Theory]
    [InlineData("sx:0-1:x sy:1-2:y sz:2-3:z", "1 2 3")]
    [InlineData("a:0-2:y b:2-3:z", "2 3")]
    [InlineData("a:0-1:w b:1-2:x c:2-3:y d:3-4:z", "- 1 2 3")]
    public async Task In_a_store_that_recorded_no_places_history_follows_the_sensor(string after, string paces)
    {
        await FillAsync("a:0-1:x b:1-2:y c:2-3:z", recordsPlaces: false);

        await StoreOf(after).Format.ClaimAsync(null);

        Assert.Equal(paces, await PacesAsync(StoreOf(after)));
    }

    [Fact]
    public async Task What_cannot_be_checked_is_said()
    {
        await FillAsync("a:0-2 b:2-3", recordsPlaces: false);

        Assert.Contains(
            "does not record where 2 of its links lay",
            (await StoreOf("a:0-1 b:1-2 c:2-3").Format.CheckAsync()).History
        );
    }

    [Fact]
    public async Task Going_back_to_the_first_network_finds_its_history_again()
    {
        await FillAsync("a:0-1 b:1-2");

        await StoreOf("a:7-8 b:8-9").Format.ClaimAsync(null);
        await StoreOf("a:0-1 b:1-2").Format.ClaimAsync(null);

        Assert.Equal("1 2", await PacesAsync(StoreOf("a:0-1 b:1-2")));
    }

    [Fact]
    public async Task A_second_process_with_the_same_plan_moves_nothing_twice()
    {
        await FillAsync("a:0-1 b:1-2");
        var store = StoreOf("b:0-1 a:1-2");
        var register = new LinkRegister(redis, store.Keys, store.Network, store.Calendar);
        var plan = await register.PlanAsync();

        await register.ApplyAsync(plan, "first");
        await register.ApplyAsync(plan, "first");

        Assert.Equal("1 2", await PacesAsync(store));
    }

    private static async Task<string> PacesAsync(Store store)
    {
        var links = await Task.WhenAll(store.Network.LinkIds.Select(link => store.Cells.ReadAsync(link, [Date])));
        return string.Join(
            ' ',
            links.Select(link =>
                link.Days.SelectMany(day => day.Sources.Values)
                    .Select(cells => $"{cells[0].PaceSum}")
                    .SingleOrDefault("-")
            )
        );
    }

    private async Task FillAsync(string road, bool recordsPlaces = true)
    {
        var store = StoreOf(road);
        await store.Format.ClaimAsync(null);
        foreach (var (at, link) in store.Network.Links.Index())
        {
            var day = new LinkDay(store.Calendar.Day(Date));
            var source = store.Network.Sensors.FirstOrDefault(sensor => sensor.Links[0].Index == at)?.Id
                ?? Sample.Probes;
            day.CellsOf(source)[0] = new Cell { Readings = 1, PaceSum = link.To.Index };
            await redis.WriteAsync(
                store.Keys.Cells(link.Id),
                new HashEntry("revision", 5),
                new HashEntry(Keys.FieldOf(Date), CellCodec.Encode(day))
            );
            await redis.WriteAsync(store.Keys.Links, recordsPlaces ? [] : [new HashEntry(link.Id, 1)]);
        }
    }

    private Store StoreOf(string road)
    {
        var parts = road.Split(' ').Select(link => link.Split(':')).ToList();
        var nodes = Enumerable.Range(0, 10).Select(km => new Node($"{km}", null, new GeoPoint(km * 0.009, 0)));
        var links = parts.Select(part => new Link(
            part[0],
            new(part[1][0] - '0'),
            new(part[1][2] - '0'),
            1000,
            new Speed(50)
        )
        {
            OsmNodes = [1, 2],
        });
        var sensors = parts
            .Index()
            .Where(part => part.Item.Length > 2)
            .Select(part => new Sensor(part.Item[2], [new(part.Index)]));
        return new(
            redis,
            new RoadNetwork(nodes, links, sensors, DateTimeZone.Utc),
            new TrafficCalendar(DateTimeZone.Utc),
            new PipelineOptions()
        );
    }
}
