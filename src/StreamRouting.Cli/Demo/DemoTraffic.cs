using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Demo;

/// <summary>A crash that all but blocks a link, and the queue that it makes on the link before.</summary>
internal sealed record DemoCrash(LinkId Link, LinkId Queue, Instant Start, Instant End);

/// <summary>
/// The demo city's speeds at any moment: rush hours towards and from the centre, good and bad days, and slow waves.
/// </summary>
internal sealed class DemoTraffic
{
    public const double CrashKph = 9;

    private const int NoiseLength = 10_007;

    private readonly RoadNetwork city;
    private readonly Habits[] habits;
    private readonly double[] noise;

    public DemoTraffic(RoadNetwork city)
    {
        this.city = city;
        var random = new Random(1);
        var centre = city[city.NodeNamed("downtown")].Position!.Value;
        var roads = city.Links.Select(link => link.Name).Distinct().ToList();
        habits =
        [
            .. city.Links.Select(link =>
            {
                var inward =
                    (link.Geometry[0].MetresTo(centre) - link.Geometry[^1].MetresTo(centre)) / link.LengthMetres;
                var busy = 0.25 + (0.3 * random.NextDouble());
                return new Habits(busy * (1 + (0.8 * inward)), busy * (1 - (0.8 * inward)), roads.IndexOf(link.Name));
            }),
        ];
        noise = [.. Enumerable.Range(0, NoiseLength).Select(_ => (2 * random.NextDouble()) - 1)];
    }

    public DemoCrash? Crash { get; set; }

    public DetectorReading Read(Sensor sensor, Instant time)
    {
        var link = sensor.Links[0];
        var kph = Usual(link, time);
        if (Crash is { } crash && time >= crash.Start && time < crash.End)
        {
            var queued = Math.Min(1, (time - crash.Start).TotalMinutes / 12);
            kph =
                link == crash.Link ? CrashKph + (kph / 50)
                : link == crash.Queue ? double.Lerp(kph, 25 + (kph / 50), queued)
                : kph;
        }

        return new DetectorReading(sensor.Id, time, new Speed(Math.Round(kph, 1)));
    }

    private static double Peak(double hour, double at, double width) =>
        Math.Exp(-(hour - at) * (hour - at) / (width * width));

    private double Usual(LinkId link, Instant time)
    {
        var habit = habits[link.Index];
        var hours = time.ToUnixTimeSeconds() / 3600.0;

        // A whole road has good and bad days, hours and quarters of an hour; each link adds a little of its own.
        var wave =
            (0.4 * Noise(habit.Road, hours / 19))
            + (0.4 * Noise(habit.Road + 20, hours / 1.1))
            + (0.45 * Noise(habit.Road + 40, hours * 4));
        var hour = hours % 24;
        var weekend = (((int)(hours / 24) + 3) % 7) >= 5;
        var load = weekend
            ? 0.12 * Peak(hour, 14, 3.5)
            : (habit.Morning * Peak(hour, 8, 1.1)) + (habit.Evening * Peak(hour, 17.3, 1.4));
        var jitter = 0.04 * Noise(link.Index + 60, hours * 9);
        return city[link].FreeSpeed.Kph / (1.05 + jitter + (load * Math.Exp(wave)));
    }

    // Wanders between -1 and 1, taking a new direction at each whole number.
    private double Noise(int stream, double at)
    {
        var index = (long)at + (stream * 997L);
        return double.Lerp(noise[index % NoiseLength], noise[(index + 1) % NoiseLength], at % 1);
    }

    private sealed record Habits(double Morning, double Evening, int Road);
}
