using System.Runtime.CompilerServices;
using Microsoft.Extensions.DependencyInjection;
using StreamRouting.Client;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Planning;
using static StreamRouting.Pipeline.Tests.Support.Deployment;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class SeamTests
{
    private static readonly DateTimeOffset Eight = Roads.At("2012-05-01T08:00").ToDateTimeOffset();

    [Fact]
    public void A_source_is_resumed_only_once_its_batch_is_flushed_and_its_bad_readings_are_rejected()
    {
        var flushedAtResume = new List<ConsumedRecord>();
        var source = new Source();
        using var town = new WorkerDriver(add: pipeline =>
            pipeline.AddReadingSource<Source>().Services.AddSingleton(source)
        );
        source.Acknowledge = () => flushedAtResume.AddRange(town.Take(town.Topics.Readings));

        town.Get<ReadingSourceWorker<Source>>().Pump(town, Cancellation);
        town.Pipe<LocateWorker>(flushedAtResume);

        Assert.Equal(
            ["AB", "CD", "bus"],
            flushedAtResume.Select(record => System.Text.Encoding.UTF8.GetString(record.Key!))
        );
        Assert.Equal("AB", Assert.Single(town.TakeJson(town.Topics.LinkSpeeds)).Text("link_id"));
        Assert.Equal("speed_kph must be a number", Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("detail"));
    }

    [Fact]
    public void A_forecaster_sees_the_readings_and_turns_the_advice_and_a_closure_still_holds()
    {
        var forecaster = new Forecaster(mean: 600);
        using var town = new WorkerDriver(options => options with { Forecaster = new ForecasterAdapter(forecaster) });
        town.Ingest(Snapshot("2012-05-01T08:00"));

        town.Plan(town.Ingest(Snapshot("2012-05-01T08:10", onBD: 60)));
        Assert.Equal("AC", town.TakeAdviceAtA()?.Text("next_link"));
        Assert.Equal("08:00 48 NaN 60, then 08:10", forecaster.Seen);

        town.Pipe<IncidentWorker>(town.Topics.Incidents, """{"incident_id":"i","links":["CD"]}""");
        town.Plan();
        var advice = town.TakeAdviceAtA();
        Assert.Equal("AB", advice?.Text("next_link"));
        Assert.Equal(648, advice!.Value.Number("mean_seconds"), 20.0);
    }

    [Theory]
    [InlineData(float.NaN, 0.1f)]
    [InlineData(0, 0.1f)]
    [InlineData(float.PositiveInfinity, 0.1f)]
    [InlineData(60, -1)]
    public void A_forecast_out_of_range_is_refused_by_name(float mean, float relativeSd)
    {
        using var town = new WorkerDriver(options =>
            options with
            {
                Forecaster = new ForecasterAdapter(new Forecaster(mean, relativeSd)),
            }
        );

        Assert.Matches(
            "^Forecaster gave link .BD.",
            Assert.Throws<InvalidOperationException>(() => town.Plan()).Message
        );
    }

    [Fact]
    public void A_sink_gets_what_stands_then_changes_and_then_withdrawals()
    {
        using var town = new WorkerDriver(
            options => options with { Destinations = [] },
            add: pipeline => pipeline.AddGuidanceSink<Sink>()
        );
        var worker = town.Get<GuidanceSinkWorker<Sink>>();
        void Follow() =>
            worker.Process(town.Take(town.Topics.Guidance), town.Take(town.Topics.Heartbeats), Cancellation);
        town.Pipe<DestinationWorker>(town.Topics.Destinations, """{"node":"D","ttl_seconds":60}""");
        town.Plan(town.Ingest(Snapshot("2012-05-01T08:00")));
        town.Take(town.Topics.Guidance);

        worker.Load(Cancellation);
        town.Plan(town.Ingest(Snapshot("2012-05-01T08:05", onBD: 8)));
        Follow();
        town.Advance(61);
        town.Plan();
        Follow();

        var batches = town.Get<Sink>().Offered;
        Assert.Equal(
            ["AB 30", "AC 30", " 0"],
            batches
                .SelectMany(batch => batch.Guidance)
                .Where(advice => advice is { Node: "A", Profile: "reliable" })
                .Select(advice => $"{advice.NextLink} {advice.TtlSeconds}")
        );
        Assert.Equal(2, batches[0].Heartbeats.Count);
    }

    [Fact]
    public async Task A_sink_that_fails_is_offered_the_same_batch_until_it_takes_it()
    {
        using var town = new WorkerDriver(add: pipeline => pipeline.AddGuidanceSink<Sink>());
        var sink = town.Get<Sink>();
        sink.FailuresLeft = 3;
        town.Plan();

        var loading = Task.Run(() => town.Get<GuidanceSinkWorker<Sink>>().Load(Cancellation), Cancellation);
        while (!loading.IsCompleted)
        {
            town.Advance(1);
            await Task.Yield();
        }

        await loading;
        Assert.Equal(Enumerable.Repeat(sink.Offered[0], 4), sink.Offered);
        Assert.Equal(
            [
                "Sink does not take guidance (IOException: the sign is off). Work is paused until that is mended.",
                "Sink is back, and work goes on",
            ],
            town.Log.Where(line => line.Id is 2 or 3).Select(line => line.Text)
        );
    }

    private sealed class Source : IReadingSource
    {
        public Action? Acknowledge { get; set; }

        public async IAsyncEnumerable<ReadingBatch> ReadAsync(
            [EnumeratorCancellation] CancellationToken cancellationToken
        )
        {
            await Task.Yield();
            yield return new ReadingBatch
            {
                Detectors =
                [
                    new()
                    {
                        SensorId = "AB",
                        Time = Eight,
                        SpeedKph = 60,
                    },
                    new()
                    {
                        SensorId = "CD",
                        Time = Eight,
                        SpeedKph = double.NaN,
                    },
                ],
                Probes =
                [
                    new ProbeMessage
                    {
                        VehicleId = "bus",
                        Time = Eight,
                        Lat = 34,
                        Lon = -117.995,
                    },
                ],
            };
            Acknowledge?.Invoke();
        }
    }

    private sealed class Forecaster(float mean, float relativeSd = 0.05f) : IForecaster
    {
        public string? Seen { get; private set; }

        public void Forecast(LinkForecastContext link)
        {
            if (link.LinkId == "BD")
            {
                Seen =
                    $"{link.ObservedStart:HH:mm} {string.Join(' ', link.ObservedSeconds.ToArray())}, then {link.Start:HH:mm}";
                link.MeanSeconds.Fill(mean);
                link.RelativeSd.Fill(relativeSd);
            }
        }
    }

    private sealed class Sink : IGuidanceSink
    {
        public List<GuidanceBatch> Offered { get; } = [];

        public int FailuresLeft { get; set; }

        public Task WriteAsync(GuidanceBatch batch, CancellationToken cancellationToken)
        {
            Offered.Add(batch);
            return FailuresLeft-- > 0 ? throw new IOException("the sign is off") : Task.CompletedTask;
        }
    }
}
