using System.Text;
using StreamRouting.Core.Networks;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests;

public sealed class DisorderTests(EmbeddedServers servers) : IClassFixture<EmbeddedServers>
{
    [Fact]
    public async Task A_sensor_years_ahead_neither_expires_history_nor_blinds_the_forecast()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync();
        town.Read(Snapshot("2012-05-01T08:00"));
        await pipeline.DrainAsync(Cancellation);

        town.Read(Reading("BD", "2020-01-01T03:00", 75));
        await pipeline.DrainAsync(Cancellation);
        town.Read(Snapshot("2012-05-01T08:05", onBD: 8));

        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AC", Basis: "live", AsOf.Year: 2012 });
        Assert.Equal(["Weekday 08:00 48×2"], await town.PmfsAsync("AB"));
    }

    [Fact]
    public async Task Rejected_readings_do_not_move_the_clock_and_a_huge_one_stalls_nothing()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);

        town.Read([.. Snapshot("2012-05-01T08:00"), new string('1', 900_000)]);
        town.Read(Roads.Sensors.Select(sensor => Reading(sensor.Id, "2020-01-01T00:00", 999)));
        await pipeline.DrainAsync(Cancellation);

        Assert.Equal(Roads.At("2012-05-01T08:00"), (await town.Store.Metadata.ReadAsync()).Clock.SettledTime);
    }

    [Fact]
    public async Task A_backfill_during_live_running_reaches_history_and_leaves_the_present_alone()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync();
        town.Read(Snapshot("2012-05-08T08:00", onBD: 8));
        await town.AdviceAsync("A", "D", advice => advice is { NextLink: "AC", Basis: "live" });

        town.Read(Snapshot("2012-05-01T08:00"));
        await pipeline.DrainAsync(Cancellation);

        await Eventually.TrueAsync(() =>
            town.Log.Any(line => line.Text == "The forecast for 2012-05-08 has learnt from 1 days")
        );
        Assert.Equal(["Weekday 08:00 48×1 450×1"], await town.PmfsAsync("BD"));
        Assert.Equal(
            ("AC", 8),
            await town.AdviceAsync("A", "D", _ => true) is var advice ? (advice.NextLink, advice.AsOf.Day) : default
        );
    }

    [Fact]
    public async Task A_hundred_thousand_malformed_messages_lose_no_good_reading()
    {
        await using var town = await servers.DeployAsync();
        var pipeline = await town.StartAsync(Roles.Locate | Roles.Aggregate);
        var random = new Random(3);
        var (readings, cells) = Traffic(halfMinutes: 500);

        // Spoilt copies of readings of a sensor that the network lacks, so that none can turn out good.
        var spoilt = Enumerable
            .Range(0, 100_000)
            .Select(_ => Spoil(Encoding.UTF8.GetBytes(Reading("no-such-sensor", "2012-05-01T20:00:00Z", 50)), random));
        byte[][] mixed = [.. spoilt, .. readings.Select(Encoding.UTF8.GetBytes)];
        random.Shuffle(mixed);
        foreach (var some in mixed.Chunk(10_000))
        {
            town.Send(town.Topics.Readings, some);
            town.Send(town.Topics.LinkSpeeds, some.Take(200));
            town.Send(town.Topics.Incidents, some.Take(200));
            await pipeline.DrainAsync(Cancellation);
        }

        var counts = await town.Store.Counts.ReadAsync();
        Assert.Equal(cells, await town.CellsAsync());
        Assert.Equal((readings.Length, mixed.Length + (11 * 400)), (counts["accepted"], counts.Values.Sum()));
    }

    [Fact]
    public async Task Messages_that_the_development_broker_drops_are_counted_and_logged()
    {
        await using var town = await servers.DeployAsync();
        var random = new Random(4);
        town.Send(
            town.Topics.Readings,
            Enumerable
                .Range(0, 80)
                .Select(_ =>
                    random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(value => (byte)value)], 100_000)
                ),
            partition: 0
        );

        var pipeline = await town.StartAsync(options => options with { Roles = Roles.Locate }, isEmbedded: true);
        await pipeline.DrainAsync(Cancellation);

        var counts = await town.Store.Counts.ReadAsync();
        Assert.InRange(counts["lost"], 1, 79);
        Assert.Equal(80, counts["lost"] + counts["too_large"]);
        Assert.Contains(town.Log, line =>
            line.Text.StartsWith($"The broker dropped {counts["lost"]} unread messages", StringComparison.Ordinal)
        );
    }

    private static byte[] Spoil(byte[] message, Random random)
    {
        var at = random.Next(message.Length);
        string[] insertions =
        [
            "{",
            "[[[[[[[[[[[[[[[[[[[[",
            "\"",
            "\\ud800",
            "1e999",
            "null",
            ",\"time\":7",
            "\0",
            ",\"flow\":{}",
        ];
        return random.Next(4) switch
        {
            0 => message[..at],
            1 => [.. message[..at], (byte)random.Next(256), .. message[(at + 1)..]],
            2 =>
            [
                .. message[..at],
                .. Encoding.UTF8.GetBytes(insertions[random.Next(insertions.Length)]),
                .. message[at..],
            ],
            _ => [.. message.Select(_ => (byte)random.Next(256))],
        };
    }
}
