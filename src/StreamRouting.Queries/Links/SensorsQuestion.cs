using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Health;
using StreamRouting.Core.Networks;

namespace StreamRouting.Queries.Links;

/// <summary>How one detector is doing.</summary>
/// <param name="SensorId">The detector.</param>
/// <param name="Links">The links that it speaks for.</param>
/// <param name="State"><c>healthy</c>, or the fault that it shows.</param>
/// <param name="Reason">The evidence, for a person.</param>
/// <param name="LeftOut">Whether its readings are being kept out of history and forecasts.</param>
internal sealed record SensorState(
    string SensorId,
    IReadOnlyList<string> Links,
    string State,
    string Reason,
    bool LeftOut
)
{
    public const string Healthy = "healthy";

    private const int SensorsAtOnce = 256;

    /// <summary>Judges some sensors as they stood at a moment, in the order of their ids.</summary>
    public static async Task<List<SensorState>> OfAsync(
        ITrafficSource traffic,
        IEnumerable<Sensor> sensors,
        Instant time
    )
    {
        var lastReading = (await traffic.SummaryAsync()).LastReading;
        var known = LinkState.KnownAt(time, lastReading);
        var wrongClocks = time >= lastReading ? await traffic.WrongClocksAsync() : null;
        var dates = LinkState.DatesFor(traffic.Calendar.DateOf(known.Start));
        var states = new List<SensorState>();
        foreach (var some in sensors.OrderBy(sensor => sensor.Id, StringComparer.Ordinal).Chunk(SensorsAtOnce))
        {
            states.AddRange(await Task.WhenAll(some.Select(JudgeAsync)));
        }

        return states;

        async Task<SensorState> JudgeAsync(Sensor sensor)
        {
            // Each of a sensor's links has the same cells of it.
            var days = sensor.Links.IsEmpty ? [] : (await traffic.ReadAsync(sensor.Links[0], dates)).Days;
            var verdict = DetectorHealth.Judge(sensor.Id, days, known);
            if (!verdict.LeftOut && wrongClocks?.TryGetValue(sensor.Id, out var offset) == true)
            {
                verdict = WrongClock(offset);
            }

            List<string> links = [.. sensor.Links.Select(link => traffic.Network[link].Id)];
            return new SensorState(sensor.Id, links, verdict.State.WireName(), verdict.Reason, verdict.LeftOut);
        }
    }

    private static DetectorVerdict WrongClock(Duration offset) =>
        new(
            DetectorState.WrongClock,
            offset > Duration.Zero
                ? $"Its clock is {offset.TotalMinutes:0} minutes ahead of the others."
                : $"Its latest reading is {-offset.TotalMinutes:0} minutes behind the others, but came with theirs.",
            LeftOut: false
        );
}

/// <summary>The health of some detectors at one moment.</summary>
internal sealed record SensorReport(DateTimeOffset At, IReadOnlyList<SensorState> Sensors);

/// <summary>Each detector's state, and why.</summary>
internal sealed record SensorsQuestion : IQuestion<SensorReport>
{
    /// <summary>By default now.</summary>
    public string? At { get; init; }

    public async Task<SensorReport> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var time = await context.TimeOfAsync(At) ?? await context.Traffic.NowAsync();
        return new SensorReport(
            context.Local(time),
            await SensorState.OfAsync(context.Traffic, context.Network.Sensors, time)
        );
    }
}
