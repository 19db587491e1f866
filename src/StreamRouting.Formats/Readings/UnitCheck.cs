using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>Warns when speeds whose unit had to be assumed look as if they were in another.</summary>
internal sealed class UnitCheck(FileContext file)
{
    private const int FewestSpeeds = 10;
    private const int EnoughSpeeds = 5000;
    private const double LongestStepSeconds = 150;

    private readonly List<double> speeds = [];
    private readonly List<double> sharesOfFreeFlow = [];
    private readonly Dictionary<string, ProbeFix> lastFixes = new(StringComparer.Ordinal);
    private double movedMetres;
    private double reportedMetres;
    private int steps;

    /// <summary>
    /// Passes the readings on, and speaks as soon as it has seen enough, since a followed file has no end.
    /// </summary>
    public IEnumerable<Reading> Watch(IEnumerable<Reading> readings)
    {
        var seen = 0;
        var hasSeenEmptyRoad = false;
        foreach (var reading in readings)
        {
            if (!hasSeenEmptyRoad && reading is DetectorReading { Flow: 0, Speed.Kph: > ReadingValidator.CrawlKph })
            {
                hasSeenEmptyRoad = true;
                file.NoteEmptyRoad();
            }

            if (seen < EnoughSpeeds && Add(reading) && ++seen == EnoughSpeeds)
            {
                Warn();
            }

            yield return reading;
        }

        if (seen < EnoughSpeeds)
        {
            Warn();
        }
    }

    private static double Fast(List<double> values) =>
        values.Count < FewestSpeeds ? double.NaN : values.Order().ElementAt(values.Count * 9 / 10);

    private bool Add(Reading reading)
    {
        if (reading is DetectorReading { Speed: { Kph: > 0 } speed } detector)
        {
            speeds.Add(speed.Kph);
            if (
                file.Settings.Network is { } network
                && network.FindSensor(detector.SensorId) is { Links: [var link, ..] }
            )
            {
                sharesOfFreeFlow.Add(speed.Kph / network[link].FreeSpeed.Kph);
            }

            return true;
        }

        if (reading is not ProbeFix { Speed: { } now } fix)
        {
            return false;
        }

        if (
            lastFixes.GetValueOrDefault(fix.VehicleId) is { Speed: { } before } last
            && (fix.Time - last.Time).TotalSeconds is > 0 and <= LongestStepSeconds and var seconds
            && last.Position.MetresTo(fix.Position) is > 50 and var moved
        )
        {
            movedMetres += moved;
            reportedMetres += (before.MetresPerSecond + now.MetresPerSecond) / 2 * seconds;
            steps++;
        }

        lastFixes[fix.VehicleId] = fix;
        return true;
    }

    private void Warn()
    {
        if (file.Unit is { IsAssumed: true, Value: var unit } && Likelier(unit) is var (other, evidence))
        {
            file.Note(
                $"warning: speeds read as {unit.Label()} look like {other.Label()}: {evidence}. "
                    + $"If so, add --speed-unit {other.Code()}."
            );
        }
    }

    // A mile is 1.61 km, and a metre a second 3.6 km/h.
    private (SpeedUnit, string)? Likelier(SpeedUnit unit)
    {
        var movedOverReported = steps < FewestSpeeds ? double.NaN : movedMetres / reportedMetres;
        var ofFreeFlow = Fast(sharesOfFreeFlow);
        var fast = double.IsNaN(ofFreeFlow) ? Fast(speeds) : double.NaN;
        return unit switch
        {
            not SpeedUnit.MetresPerSecond when movedOverReported > 2.5 => (
                SpeedUnit.MetresPerSecond,
                "the vehicles move much further than their speeds allow"
            ),
            SpeedUnit.Kph when movedOverReported > 1.25 => (
                SpeedUnit.Mph,
                "the vehicles move further than their speeds allow"
            ),
            SpeedUnit.Mph when movedOverReported < 0.68 => (
                SpeedUnit.Kph,
                "the vehicles move less far than their speeds say"
            ),
            SpeedUnit.Kph when ofFreeFlow is > 0.5 and < 0.75 => (
                SpeedUnit.Mph,
                "even the faster ones are far below the links' free-flow speeds"
            ),
            SpeedUnit.Mph when ofFreeFlow > 1.4 => (SpeedUnit.Kph, "many are far above the links' free-flow speeds"),
            SpeedUnit.Kph when fast is > 60 and < 78 => (
                SpeedUnit.Mph,
                "the faster ones are 60 to 78, as on a freeway in mph"
            ),
            SpeedUnit.Mph when fast > 145 => (SpeedUnit.Kph, "many are above 90"),
            _ => null,
        };
    }
}
