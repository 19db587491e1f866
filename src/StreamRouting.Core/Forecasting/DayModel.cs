using System.Security.Cryptography;
using System.Text;
using NodaTime;
using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// What the days before a date have taught: usual times, a learner and a calibration. It is immutable, is a deterministic
/// function of those days, and forecasts for any date.
/// </summary>
internal sealed class DayModel
{
    // Raise it whenever the saved form, or the meaning of anything in it, changes.
    private const int Version = 1;

    // Usual times beyond this size are pooled again on loading.
    private const long MaxSavedUsualBytes = 4 << 20;

    // A link with no history of its own borrows that of a link at most this many away on its road.
    private const int BorrowingHops = 4;

    private readonly UsualTimes usual;
    private readonly Lessons lessons;
    private readonly bool speedsVary;
    private readonly SimulatedPrior? prior;

    private DayModel(ModelInputs inputs, LocalDate date, int historyDays, RoadNeighbours neighbours, UsualTimes usual,
        Lessons lessons, bool speedsVary)
    {
        (Network, Calendar, Date, HistoryDays, Neighbours) = (inputs.Network, inputs.Calendar, date, historyDays, neighbours);
        (this.usual, this.lessons, this.speedsVary, prior) = (usual, lessons, speedsVary, inputs.Prior);
    }

    public LocalDate Date { get; }

    public int HistoryDays { get; }

    /// <summary>The share of the newest day's trial trips that ended between p05 and p95; null with too little history.</summary>
    public double? RecentCoverage => lessons.RecentCoverage;

    /// <summary>Whether a learner corrects the fade rule.</summary>
    public bool HasLearnt => lessons.Learner is not null;

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public RoadNeighbours Neighbours { get; }

    public Calibration Calibration => lessons.Calibration;

    public static DayModel Fit(ModelInputs inputs, LocalDate date, CancellationToken ct)
    {
        var (dates, neighbours) = (inputs.DatesFor(date), new RoadNeighbours(inputs.Network));
        var routes = dates.Count >= Lessons.LeastDays ? new TrialRoutes(inputs.Network, neighbours) : null;
        var history = new HistoryReader(inputs, dates, routes?.WithNeighbours ?? [], ct);
        var lessons = routes is null
            ? Lessons.None
            : Lessons.From(inputs.Network, neighbours, routes, history.StudyDays(routes.WithNeighbours), ct);
        return new DayModel(inputs, date, dates.Count, neighbours, history.Usual, lessons, history.SpeedsVary);
    }

    /// <summary>Null for bytes that are damaged, or were saved by another version, or for another network or date.</summary>
    public static DayModel? Load(ModelInputs inputs, LocalDate date, ReadOnlySpan<byte> saved)
    {
        const int SealLength = SHA256.HashSizeInBytes;
        if (saved.Length < SealLength || !saved[^SealLength..].SequenceEqual(Seal(inputs.Network, date, saved[..^SealLength])))
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(saved.ToArray()));
        var (historyDays, speedsVary, lessons) = (reader.ReadInt32(), reader.ReadBoolean(), Lessons.Load(reader));
        var usual = reader.ReadBoolean()
            ? UsualTimes.Load(reader, inputs.Network.Links.Length)
            : new HistoryReader(inputs, inputs.DatesFor(date), new HashSet<int>(), CancellationToken.None).Usual;
        return new DayModel(inputs, date, historyDays, new RoadNeighbours(inputs.Network), usual, lessons, speedsVary);
    }

    public byte[] Save()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(HistoryDays);
        writer.Write(speedsVary);
        lessons.Save(writer);
        var small = usual.SavedBytes <= MaxSavedUsualBytes;
        writer.Write(small);
        if (small)
        {
            usual.Save(writer);
        }

        writer.Write(Seal(Network, Date, bytes.ToArray()));
        return bytes.ToArray();
    }

    public Predictor NewPredictor() => new(Network, Neighbours, lessons.Learner);

    /// <summary>A detector that has been stuck for days has no variation left in its own cells to betray it.</summary>
    public bool LooksStuck(LinkState state) =>
        speedsVary && state.Seconds.Length == LinkState.MaxIntervals
            && !state.Seconds.AsSpan().ContainsAnyExcept(state.Seconds[0]);

    public Track TrackOf(int link, FiveMinutes first, Moment[] moments, float[] observed)
    {
        var lender = HasLearnt && !usual.Knows(link) ? Neighbours.Nearest(link, BorrowingHops, usual.Knows) : RoadNeighbours.None;
        var borrowed = lender != RoadNeighbours.None;
        return new Track(first, moments, usual.Of(borrowed ? lender : link), observed)
        {
            Borrowed = borrowed,
            Prior = prior?.Of(link).ToArray(),
        };
    }

    private static byte[] Seal(RoadNetwork network, LocalDate date, ReadOnlySpan<byte> content)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{Version} {date.Year} {date.DayOfYear}"));
        foreach (var link in network.Links)
        {
            hash.AppendData(Encoding.UTF8.GetBytes(link.Id));
            hash.AppendData(BitConverter.GetBytes(link.FreeSpeed.Kph));
        }

        hash.AppendData(content);
        return hash.GetHashAndReset();
    }
}
