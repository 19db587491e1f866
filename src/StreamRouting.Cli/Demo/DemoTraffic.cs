using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Demo;

/// <summary>A crash that all but blocks a link, and the queue that it makes on the link before.</summary>
internal sealed record DemoCrash(LinkId Link, LinkId Queue, Instant Start, Instant End);

/// <summary>The demo city's speeds at any moment: rush hours towards and from the centre, good and bad days, and slow waves.</summary>
internal sealed class DemoTraffic
{
    public const double CrashKph = 9;

    private const int Waves = 3;

    private readonly RoadNetwork city;
    private readonly Habits[] habits;

    public DemoTraffic(RoadNetwork city)
    {
        this.city = city;
        var (random, centre) = (new Random(1), city[city.NodeNamed("downtown")].Position!.Value);
        var phasesOfRoad = city.Links.Select(link => link.Name!).Distinct()
            .ToDictionary(road => road, _ => Enumerable.Range(0, Waves).Select(_ => 2 * random.NextDouble()).ToArray());
        habits = [.. city.Links.Select(link =>
        {
            var inward = (link.Geometry[0].MetresTo(centre) - link.Geometry[^1].MetresTo(centre)) / link.LengthMetres;
            var busy = 0.25 + (0.3 * random.NextDouble());
            return new Habits(busy * (1 + (0.8 * inward)), busy * (1 - (0.8 * inward)), phasesOfRoad[link.Name!], 2 * random.NextDouble());
        })];
    }

    public DemoCrash? Crash { get; set; }

    public DetectorReading Read(Sensor sensor, Instant time)
    {
        var link = sensor.Links[0];
        var kph = Usual(link, time);
        if (Crash is { } crash && time >= crash.Start && time < crash.End)
        {
            var queued = Math.Min(1, (time - crash.Start).TotalMinutes / 12);
            kph = link == crash.Link ? CrashKph + (kph / 50) : link == crash.Queue ? double.Lerp(kph, 25 + (kph / 50), queued) : kph;
        }

        return new DetectorReading(sensor.Id, time, new Speed(Math.Round(kph, 1)));
    }

    private static double Peak(double hour, double at, double width) => Math.Exp(-(hour - at) * (hour - at) / (width * width));

    private double Usual(LinkId link, Instant time)
    {
        var (habit, hours) = (habits[link.Index], time.ToUnixTimeSeconds() / 3600.0);

        // Periods that never line up with the day, so that no two days are alike.
        var wave = (0.35 * double.SinPi((hours / 18.7) + habit.Phases[0])) + (0.25 * double.SinPi((hours / 1.43) + habit.Phases[1]))
            + (0.15 * double.SinPi((hours / 0.47) + habit.Phases[2]));
        var hour = hours % 24;
        var weekend = (((int)(hours / 24) + 3) % 7) >= 5;
        var load = weekend ? 0.12 * Peak(hour, 14, 3.5) : (habit.Morning * Peak(hour, 8, 1.1)) + (habit.Evening * Peak(hour, 17.3, 1.4));
        var jitter = 0.02 * double.SinPi((hours / 0.113) + habit.Jitter);
        return city[link].FreeSpeed.Kph / (1.03 + jitter + (load * Math.Exp(wave)));
    }

    private sealed record Habits(double Morning, double Evening, double[] Phases, double Jitter);
}
