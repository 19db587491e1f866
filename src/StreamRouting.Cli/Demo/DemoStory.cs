using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Demo;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>Something that the demo shows: an event on the road, or the advice as it then stood.</summary>
internal sealed record DemoLine(DateTimeOffset Time, string Text, GuidanceMessage? Guidance = null);

/// <summary>
/// Plays a morning in the demo city. It stands outside the pipeline as any user's program would: it writes readings to
/// Kafka with the client library, and all that it tells of the advice it has read from the guidance topic.
/// </summary>
internal sealed class DemoStory(RoadNetwork city, Action<DemoLine> tell)
{
    public const int HistoryDays = 14;
    public const string Origin = "westfield";
    public const string Junction = "west-junction";
    public const string Destination = "airport";

    private const int CrashAfterMinutes = 10;
    private const int CrashMinutes = 25;
    private const int ReportedAfterMinutes = 6;
    private const int MinutesBetweenCrashes = 90;

    /// <summary>Long enough for the crash to come and go.</summary>
    public const int Minutes = CrashAfterMinutes + CrashMinutes + 15;

    private static readonly Instant Morning = Instant.FromUtc(2025, 9, 23, 7, 15);

    private readonly DemoTraffic traffic = new(city);
    private ToldAdvice told;

    /// <summary>
    /// Goes straight to the aggregator, since two weeks would keep the first advice waiting if they went by Kafka.
    /// </summary>
    public async Task StoreHistoryAsync(Store store)
    {
        var batch = new LinkBatch();
        var last = FiveMinutes.Containing(Morning) - 1;
        var first = store.Calendar.Day(store.Calendar.DateOf(Morning).PlusDays(-HistoryDays)).First;
        foreach (var sensor in city.Sensors)
        {
            var readings = Enumerable.Range(0, last - first + 1).Select(at => traffic.Read(sensor, (first + at).Start));
            batch.Add(
                sensor.Links[0],
                sensor.Id,
                0,
                [.. readings.Select(reading => ReadingValidator.Validate(reading, Morning).Sample!.Value)]
            );
        }

        await store.Format.ClaimAsync(historyDays: null);
        await new Aggregator(store).StoreAsync(batch);
    }

    /// <summary>
    /// Plays <paramref name="minutes"/> of traffic, each taking as long as <paramref name="pace"/> says.
    /// </summary>
    public async Task PlayAsync(RunningPipeline pipeline, int minutes, Func<int, TimeSpan> pace, CancellationToken stop)
    {
        var time = pipeline.Context.Options.Time;
        var kafka = pipeline.Context.Broker.Address;
        using var publisher = new TrafficPublisher(kafka.Settings);
        var subscriber = new GuidanceSubscriber(kafka.Settings);
        using var following = subscriber
            .Observe(new GuidanceFilter { Destination = Destination, Node = Junction })
            .Subscribe(_ => { }, _ => { });
        for (
            var minute = 0;
            minute < minutes && Morning + Duration.FromMinutes(minute) < time.GetCurrentInstant();
            minute++
        )
        {
            var now = Morning + Duration.FromMinutes(minute);
            var due = Task.Delay(pace(minute), time, stop);
            await HappenAsync(minute % MinutesBetweenCrashes, now, publisher, stop);
            await Task.WhenAll(
                city.Sensors.Select(sensor =>
                    publisher.PublishReadingAsync(
                        new()
                        {
                            SensorId = sensor.Id,
                            Time = now.ToDateTimeOffset(),
                            SpeedKph = traffic.Read(sensor, now).Speed?.Kph,
                        },
                        stop
                    )
                )
            );

            // On a slow machine the clock waits for the pipeline, so that the story is the same.
            await pipeline.DrainAsync(stop);
            await due;
            Advise(subscriber.View.Find("reliable", Destination, Junction), minute, now);
        }
    }

    private async Task HappenAsync(int minute, Instant now, TrafficPublisher publisher, CancellationToken stop)
    {
        if (minute == CrashAfterMinutes)
        {
            var end = now + Duration.FromMinutes(CrashMinutes);
            traffic.Crash = new DemoCrash(
                city.LinkNamed("inner-west_downtown"),
                city.LinkNamed("west-junction_inner-west"),
                now,
                end
            );
            tell(
                new DemoLine(
                    now.ToDateTimeOffset(),
                    "A crash blocks the Crosstown Freeway past Old Town. Only the detectors know."
                )
            );
        }
        else if (minute == CrashAfterMinutes + ReportedAfterMinutes && traffic.Crash is { } crash)
        {
            var report = new IncidentMessage
            {
                IncidentId = $"crash-{now:MMdd-HHmm}",
                Links = [city[crash.Link].Id],
                SpeedKph = DemoTraffic.CrashKph + 1,
                Start = crash.Start.ToDateTimeOffset(),
                End = crash.End.ToDateTimeOffset(),
                Description = "Crash past Old Town",
            };
            await publisher.PublishIncidentAsync(report, stop);
            tell(
                new DemoLine(
                    now.ToDateTimeOffset(),
                    $"The traffic centre reports it as an incident, expected to last until {crash.End:HH:mm}."
                )
            );
        }
        else if (now == traffic.Crash?.End)
        {
            tell(new DemoLine(now.ToDateTimeOffset(), "The crash is cleared."));
        }
    }

    private void Advise(GuidanceMessage? advice, int minute, Instant now)
    {
        if (advice is not { NextLink: { } next } || (next == told.Link && minute < told.Minute + 10))
        {
            return;
        }

        var verb =
            told.Link is null ? "take"
            : next == told.Link ? "still"
            : "NOW TAKE";
        var link = city[city.LinkNamed(next)];
        var time =
            $"{advice.MeanSeconds / 60:0} minutes, 9 trips in 10 in {advice.P05Seconds / 60:0} to "
            + $"{advice.P95Seconds / 60:0}";
        told = new(next, minute);
        tell(new DemoLine(now.ToDateTimeOffset(), $"  {$"{verb} {link.Name}:", -29} {time} ({advice.Basis})", advice));
    }

    private readonly record struct ToldAdvice(string? Link, int Minute);
}
