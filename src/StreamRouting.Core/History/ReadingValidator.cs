using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.History;

/// <summary>
/// What became of a reading. It is accepted when <paramref name="Rejection"/> is null. One rejected for its values
/// still has a <paramref name="Sample"/>, marked faulty, which is stored so that detector health can count it.
/// </summary>
internal readonly record struct ValidatedSample(Sample? Sample, Rejection? Rejection);

/// <summary>Decides whether a reading can be believed, and what speed it stands for.</summary>
internal static class ReadingValidator
{
    public const double MaxKph = 250;

    /// <summary>Slower readings count as this, because a pace grows without bound as the speed nears zero.</summary>
    public const double MinKph = 1;

    /// <summary>
    /// What a covered detector that reads zero is taken to mean: a queue creeps forward at about walking pace.
    /// </summary>
    public const double StandstillKph = 3;

    /// <summary>Up to this speed a vehicle may stay on a detector for a whole reading, and so not be counted.</summary>
    public const double CrawlKph = 15;

    public const double MaxFlow = 100_000;

    private const double StandstillOccupancy = 0.3;

    // Clocks that were never set count from 1970 or 1980.
    private static readonly Instant Earliest = Instant.FromUtc(1990, 1, 1, 0, 0);
    private static readonly Duration MostAhead = Duration.FromDays(1);

    /// <summary>Judges a reading that must also belong to one of the network's sensors.</summary>
    public static ValidatedSample Validate(
        DetectorReading reading,
        RoadNetwork network,
        Instant wallClock,
        out Sensor? sensor
    )
    {
        sensor = network.FindSensor(reading.SensorId);
        return sensor is null
            ? new ValidatedSample(
                null,
                new Rejection(Rejection.UnknownSensor, $"the network has no sensor {UserText.Quote(reading.SensorId)}")
            )
            : Validate(reading, wallClock);
    }

    public static ValidatedSample Validate(DetectorReading reading, Instant wallClock)
    {
        if (ValidateTime(reading.Time, wallClock) is { } untimely)
        {
            return new ValidatedSample(null, untimely);
        }

        var at = reading.Time.ToUnixTimeMilliseconds();
        if (JudgeValues(reading) is { } fault)
        {
            return new ValidatedSample(new Sample(at, 0, Marks: SampleMarks.Faulty), fault);
        }

        var pace = reading switch
        {
            // Where nobody passed, a detector repeats its last speed or gives a default.
            { Flow: 0 } and not { Speed.Kph: <= CrawlKph, Occupancy: > StandstillOccupancy } => 0,
            { Speed.Kph: > 0 and var kph } => Sample.PaceOf(new Speed(Math.Max(kph, MinKph))),
            { Speed.Kph: 0, Occupancy: > StandstillOccupancy } => Sample.PaceOf(new Speed(StandstillKph)),
            _ => 0,
        };
        var occupancy = reading.Occupancy is { } share
            ? (short)Math.Round(share * Sample.FullOccupancy)
            : Sample.NoOccupancy;
        return new ValidatedSample(
            new Sample(at, pace, occupancy, reading.Flow == 0 ? SampleMarks.NoFlow : SampleMarks.None),
            null
        );
    }

    /// <summary>What can be told against a reading of any kind before it enters the pipeline.</summary>
    public static Rejection? FaultOf(Reading reading, RoadNetwork network, Instant wallClock) =>
        reading is DetectorReading detected
            ? Validate(detected, network, wallClock, out _).Rejection
            : (reading as FinishedTrip)?.Fault ?? ValidateTime(reading.Time, wallClock);

    public static Rejection? ValidateTime(Instant time, Instant wallClock) =>
        time < Earliest
            ? new Rejection(Rejection.ImpossibleTime, $"{time} is before 1990, so the sender's clock is wrong")
        : time > wallClock + MostAhead
            ? new Rejection(Rejection.ImpossibleTime, $"{time} is more than a day in the future")
        : null;

    private static Rejection? JudgeValues(DetectorReading reading) =>
        reading switch
        {
            { Speed.Kph: not (>= -10 and <= MaxKph) and var kph } => new(
                Rejection.ImpossibleSpeed,
                FormattableString.Invariant($"{kph:G6} km/h is not between 0 and {MaxKph}")
            ),
            { Occupancy: not null and not (>= 0 and <= 1) and var share } => new(
                Rejection.ImpossibleValue,
                FormattableString.Invariant($"an occupancy of {share:G6} is not between 0 and 1")
            ),
            { Flow: not null and not (>= 0 and <= MaxFlow) and var flow } => new(
                Rejection.ImpossibleValue,
                FormattableString.Invariant($"a flow of {flow:G6} is not between 0 and {MaxFlow} an hour")
            ),

            // Feeds write 0 or -1, in any unit, for "none". Only an occupancy can tell that from a standstill.
            { Speed: null or { Kph: <= 0 }, Occupancy: null } => new(
                Rejection.NoSpeed,
                "the speed is missing, zero or negative, and no occupancy shows a standstill"
            ),
            _ => null,
        };
}
