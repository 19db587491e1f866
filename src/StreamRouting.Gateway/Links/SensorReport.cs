using System.Text.Json;
using NodaTime;
using StreamRouting.Core.Health;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Links;

/// <summary>How one detector is doing.</summary>
/// <param name="SensorId">The detector.</param>
/// <param name="Links">The links that it speaks for.</param>
/// <param name="State"><c>healthy</c>, or the fault that it shows.</param>
/// <param name="Reason">The evidence, for a person.</param>
/// <param name="LeftOut">Whether its readings are being kept out of history and forecasts.</param>
internal sealed record SensorState(string SensorId, IReadOnlyList<string> Links, string State, string Reason, bool LeftOut)
{
    public const string Healthy = "healthy";
}

/// <summary>The health of some detectors at one moment.</summary>
internal sealed record SensorReport(DateTimeOffset At, IReadOnlyList<SensorState> Sensors)
{
    public static async Task<SensorReport> OfAsync(Store store, IEnumerable<Sensor> sensors, Instant time, StoreHead head)
    {
        var known = StoredConditions.KnownAt(time, head);
        var dates = StoredConditions.DatesOfState(store.Calendar, known);
        var states = await RedisConnection.MapAsync(sensors.OrderBy(sensor => sensor.Id, StringComparer.Ordinal), async sensor =>
        {
            // Each of a sensor's links has the same cells of it.
            var days = sensor.Links.IsEmpty ? [] : (await store.Cells.ReadAsync(sensor.Links[0], dates)).Days;
            var verdict = DetectorHealth.Judge(sensor.Id, days, known);
            var state = JsonNamingPolicy.SnakeCaseLower.ConvertName(verdict.State.ToString());
            return new SensorState(
                sensor.Id, [.. sensor.Links.Select(link => store.Network[link].Id)], state, verdict.Reason, verdict.LeftOut);
        });
        return new SensorReport(time.InLocal(store.Network.TimeZone), states);
    }
}
