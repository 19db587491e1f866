using NodaTime;
using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Readings;

/// <summary>The rows rejected for one cause.</summary>
internal sealed class RejectedRows(string cause)
{
    private const int MaxExamples = 3;

    private readonly List<string> examples = [];

    public string Cause => cause;

    public long Count { get; private set; }

    /// <summary>The first few, each by file and line.</summary>
    public IReadOnlyList<string> Examples => examples;

    public void Add(RowProblem problem)
    {
        if (++Count <= MaxExamples)
        {
            examples.Add($"{problem.File}, line {problem.Line}: {problem.Detail}");
        }
    }
}

/// <summary>Judges readings as the pipeline would, and keeps only totals, so that a file of any length fits.</summary>
internal sealed class Inspection(RoadNetwork? network, Instant wallClock)
{
    /// <summary>How many ids of sensors, and of vehicles, are told apart.</summary>
    public const int MaxIds = 1_000_000;

    private readonly Dictionary<string, RejectedRows> rejected = [];
    private readonly Dictionary<string, Instant?> lastOfSensor = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Instant?> lastOfVehicle = new(StringComparer.Ordinal);
    private readonly Lazy<LinkIndex?> roads = new(() => network is null ? null : new LinkIndex(network));
    private readonly ProbeLimits limits = new();
    private readonly TripResolver? resolver = network is null ? null : new(network);
    private double kphSum;

    public long Readings { get; private set; }

    /// <summary>The readings that had a speed. The rest give only flow, occupancy or a position.</summary>
    public long Speeds { get; private set; }

    /// <summary>The readings that are finished trips.</summary>
    public long FinishedTrips { get; private set; }

    public double? MeanKph => Speeds > 0 ? kphSum / Speeds : null;

    public TimeCoverage Times { get; } = new();

    public IReadOnlyList<RejectedRows> Rejected => [.. rejected.Values.OrderByDescending(rows => rows.Count)];

    /// <summary>Every sensor that was named, whether or not its readings were accepted.</summary>
    public IReadOnlyCollection<string> Sensors => lastOfSensor.Keys;

    public int SensorsWithReadings => lastOfSensor.Values.Count(time => time is not null);

    public int Vehicles => lastOfVehicle.Count;

    public void Reject(RowProblem problem)
    {
        if (!rejected.TryGetValue(problem.Cause, out var rows))
        {
            rejected[problem.Cause] = rows = new RejectedRows(problem.Cause);
        }

        rows.Add(problem);
        if (problem.SensorId is { } sensor && lastOfSensor.Count < MaxIds)
        {
            lastOfSensor.TryAdd(sensor, null);
        }
    }

    public void Add(ReadingFile file)
    {
        foreach (var reading in file.Readings)
        {
            if (Judge(reading) is { } rejection)
            {
                var sensor = (reading as DetectorReading)?.SensorId;
                Reject(new RowProblem(file.Name, file.Line, rejection.Reason, rejection.Detail) { SensorId = sensor });
            }
            else if (reading is DetectorReading detector)
            {
                Accept(
                    lastOfSensor,
                    detector.SensorId,
                    reading.Time,
                    detector.Speed?.Kph is > 0 ? detector.Speed : null
                );
            }
            else if (reading is FinishedTrip)
            {
                Readings++;
                FinishedTrips++;
                Times.Add(reading.Time, null);
            }
            else if (reading is ProbeFix fix)
            {
                var believable = fix.Speed?.Kph is >= 0 and <= ReadingValidator.MaxKph;
                Accept(lastOfVehicle, fix.VehicleId, reading.Time, believable ? fix.Speed : null);
            }
        }
    }

    private Rejection? Judge(Reading reading) =>
        reading switch
        {
            DetectorReading detector when network is null => ReadingValidator.Validate(detector, wallClock).Rejection,
            DetectorReading detector => ReadingValidator.Validate(detector, network, wallClock, out _).Rejection,
            ProbeFix fix when roads.Value?.Near(fix.Position, limits.SearchMetres) is [] => new Rejection(
                Rejection.OffNetwork,
                $"no link is within {limits.SearchMetres} m of the fix"
            ),
            FinishedTrip trip => trip.Fault
                ?? ReadingValidator.ValidateTime(trip.Time, wallClock)
                ?? resolver?.Resolve(trip).Rejection,
            _ => ReadingValidator.ValidateTime(reading.Time, wallClock),
        };

    private void Accept(Dictionary<string, Instant?> lastTimes, string id, Instant time, Speed? speed)
    {
        Readings++;
        (Speeds, kphSum) = speed is { Kph: var kph } ? (Speeds + 1, kphSum + kph) : (Speeds, kphSum);
        if (lastTimes.TryGetValue(id, out var last) || lastTimes.Count < MaxIds)
        {
            lastTimes[id] = time;
        }

        Times.Add(time, last);
    }
}
