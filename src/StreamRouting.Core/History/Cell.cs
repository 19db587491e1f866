namespace StreamRouting.Core.History;

/// <summary>
/// The sums of what one source saw on one link in one interval. The default is a cell with no readings.
/// </summary>
internal readonly record struct Cell
{
    /// <summary>The most readings that a cell takes: ten a second.</summary>
    public const int MaxReadings = 3000;

    private const int HalfMinuteMilliseconds = 30_000;

    /// <summary>The sum of <see cref="Sample.Pace"/> over the readings that had a speed.</summary>
    public long PaceSum { get; init; }

    /// <summary>The sum of <see cref="Sample.Occupancy"/> over the readings that had one.</summary>
    public int OccupancySum { get; init; }

    /// <summary>Readings of every kind.</summary>
    public ushort Readings { get; init; }

    /// <summary>
    /// A bit for each half minute that has a reading. A late reading in another half minute cannot be a duplicate.
    /// </summary>
    public ushort HalfMinutes { get; init; }

    public ushort Speeds { get; init; }

    public ushort Faulty { get; init; }

    public ushort Occupancies { get; init; }

    public ushort ZeroOccupancies { get; init; }

    /// <summary>Readings with an occupancy above 0.7.</summary>
    public ushort HighOccupancies { get; init; }

    /// <summary>Readings with some occupancy and no flow.</summary>
    public ushort OccupiedWithoutFlow { get; init; }

    /// <summary>The mean pace; NaN where no reading had a speed.</summary>
    public double SecondsPerMetre => PaceSum * 1e-6 / Speeds;

    public bool Covers(Sample sample) => (HalfMinutes & HalfMinuteOf(sample)) != 0;

    public Cell Add(Sample sample) =>
        new()
        {
            PaceSum = PaceSum + sample.Pace,
            OccupancySum = OccupancySum + Math.Max(0, (int)sample.Occupancy),
            Readings = Count(Readings, true),
            HalfMinutes = (ushort)(HalfMinutes | HalfMinuteOf(sample)),
            Speeds = Count(Speeds, sample.Pace > 0),
            Faulty = Count(Faulty, (sample.Marks & SampleMarks.Faulty) != 0),
            Occupancies = Count(Occupancies, sample.Occupancy >= 0),
            ZeroOccupancies = Count(ZeroOccupancies, sample.Occupancy == 0),
            HighOccupancies = Count(HighOccupancies, sample.Occupancy > Sample.FullOccupancy * 7 / 10),
            OccupiedWithoutFlow = Count(
                OccupiedWithoutFlow,
                sample.Occupancy > 0 && (sample.Marks & SampleMarks.NoFlow) != 0
            ),
        };

    private static int HalfMinuteOf(Sample sample) => 1 << (int)(sample.UnixMilliseconds / HalfMinuteMilliseconds % 10);

    private static ushort Count(ushort count, bool counts) => (ushort)(counts ? count + 1 : count);
}
