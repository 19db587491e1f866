using System.Security.Cryptography;
using System.Text;
using NodaTime;
using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// What the days before a date have taught: usual times, a residual model and a calibration. It is immutable, is a
/// deterministic function of those days, and forecasts for any date.
/// </summary>
internal sealed class DayModel
{
    // Raise it whenever the saved form, or the meaning of anything in it, changes.
    private const int Version = 3;

    // The usual times of more links than this, some 4 MB, are saved apart.
    private const int MaxLinksSavedWithin = 1300;

    // A link with no history of its own borrows that of a link at most this many away on its road.
    private const int NeighbourProfileHops = 4;

    private readonly ProfileTable usual;
    private readonly TrainedModel trained;
    private readonly bool speedsVary;
    private readonly SimulatedPrior? prior;
    private readonly ModelInputs inputs;
    private readonly LearntTimes learnt;
    private readonly DriveCalibration? drives;

    private DayModel(
        ModelInputs inputs,
        LocalDate date,
        int historyDays,
        RoadNeighbours neighbours,
        ProfileTable usual,
        TrainedModel trained,
        bool speedsVary,
        LearntTimes learnt,
        DriveCalibration? drives
    )
    {
        this.inputs = inputs;
        this.learnt = learnt;
        this.drives = drives;
        Network = inputs.Network;
        Calendar = inputs.Calendar;
        Date = date;
        HistoryDays = historyDays;
        Neighbours = neighbours;
        this.usual = usual;
        this.trained = trained;
        this.speedsVary = speedsVary;
        prior = inputs.Prior;
        Override = inputs.Override;
    }

    public LocalDate Date { get; }

    public int HistoryDays { get; }

    /// <summary>
    /// The share of the newest day's trial trips that ended between p05 and p95; null with too little history.
    /// </summary>
    public double? RecentCoverage => Override is null ? trained.RecentCoverage : null;

    /// <summary>Whether a residual model corrects the deviation decay.</summary>
    public bool HasResidualModel => trained.ResidualModel is not null;

    /// <summary>Whether every link has times that were fitted to vehicles or drives.</summary>
    public bool HasLearntTimes => learnt.CoversEveryLink;

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public RoadNeighbours Neighbours { get; }

    public IForecastOverride? Override { get; }

    /// <summary>The parts of the usual times that <see cref="Save"/> leaves to <see cref="SavePart"/>.</summary>
    public IEnumerable<int> PartsSavedApart => usual.KnownLinks > MaxLinksSavedWithin ? usual.Parts : [];

    /// <summary>
    /// The links whose forecast is more than free flow even with no readings. An override has a say on every link.
    /// </summary>
    public int[] LinksWithProfiles =>
        field ??= [
            .. Enumerable
                .Range(0, Network.Links.Length)
                .Where(link => Override is not null || learnt.CoversEveryLink || HasProfile(link)),
        ];

    /// <summary>What was checked against the built-in forecast says nothing of another's errors.</summary>
    public Calibration Calibration =>
        field ??= Override is null ? new(trained.Calibration, drives) : Calibration.Cautious;

    public static DayModel Fit(ModelInputs inputs, LocalDate date, CancellationToken ct)
    {
        var dates = inputs.DatesFor(date);
        var neighbours = new RoadNeighbours(inputs.Network);
        var routes = dates.Count >= TrainedModel.LeastDays ? new HoldoutRoutes(inputs.Network, neighbours) : null;
        var history = new HistoryReader(inputs, dates, routes?.WithNeighbours ?? [], ct);
        var trained = routes is null
            ? TrainedModel.None
            : TrainedModel.From(inputs.Network, neighbours, routes, history.TrainingDays(), ct);
        var plain = new DayModel(
            inputs,
            date,
            dates.Count,
            neighbours,
            history.Usual,
            trained,
            history.SpeedsVary,
            LearntTimes.None,
            null
        );
        var (learnt, drives) = new DriveLearning(plain, inputs, history.Thin, ct).Learn();
        return plain.With(learnt, drives);
    }

    /// <summary>
    /// Null for bytes that are damaged, or were saved by another version, or for another network or date.
    /// </summary>
    public static DayModel? Load(
        ModelInputs inputs,
        LocalDate date,
        ReadOnlySpan<byte> saved,
        Func<int, byte[]?>? savedApart = null
    )
    {
        const int SealLength = SHA256.HashSizeInBytes;
        if (
            saved.Length < SealLength
            || !saved[^SealLength..].SequenceEqual(Seal(inputs.Network, date, saved[..^SealLength]))
        )
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(saved.ToArray()));
        var historyDays = reader.ReadInt32();
        var speedsVary = reader.ReadBoolean();
        var trained = TrainedModel.Load(reader);
        var learnt = LearntTimes.Load(reader, inputs.Network.Links.Length);
        var drives = reader.ReadBoolean() ? DriveCalibration.Load(reader) : null;
        var within = Enumerable
            .Range(0, reader.ReadInt32())
            .ToDictionary(_ => reader.ReadInt32(), _ => reader.ReadBytes(reader.ReadInt32()));
        var usual = ProfileTable.Load(
            reader,
            inputs.Network.Links.Length,
            part => within.GetValueOrDefault(part) ?? savedApart?.Invoke(part),
            new(() =>
                new HistoryReader(inputs, inputs.DatesFor(date), new HashSet<int>(), CancellationToken.None).Usual
            )
        );
        return new DayModel(
            inputs,
            date,
            historyDays,
            new RoadNeighbours(inputs.Network),
            usual,
            trained,
            speedsVary,
            learnt,
            drives
        );
    }

    public byte[] Save()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(HistoryDays);
        writer.Write(speedsVary);
        trained.Save(writer);
        learnt.Save(writer);
        writer.Write(drives is not null);
        drives?.Save(writer);
        var within = usual.Parts.Except(PartsSavedApart).ToList();
        writer.Write(within.Count);
        foreach (var part in within)
        {
            var profiles = usual.SavePart(part);
            writer.Write(part);
            writer.Write(profiles.Length);
            writer.Write(profiles);
        }

        usual.SaveIndex(writer);

        writer.Write(Seal(Network, Date, bytes.ToArray()));
        return bytes.ToArray();
    }

    public byte[] SavePart(int part) => usual.SavePart(part);

    /// <summary>Reads what was saved apart for every kind of day, or else for its date and the two beside it.</summary>
    public void Preload(bool everyKind) =>
        usual.Preload(
            everyKind
                ? Enum.GetValues<DayKind>()
                : [.. Enumerable.Range(-1, 3).Select(days => TimeOfWeek.KindOf(Calendar, Date.PlusDays(days)))]
        );

    public DayModel With(LearntTimes times, DriveCalibration? calibration = null) =>
        new(inputs, Date, HistoryDays, Neighbours, usual, trained, speedsVary, times, calibration);

    public Predictor NewPredictor() => new(Network, Neighbours, trained.ResidualModel, learnt);

    /// <summary>Whether a link has usual days of its own, as a detector gives.</summary>
    public bool HasUsualTimes(int link) => usual.Knows(link);

    /// <summary>A link's mean time where nothing live is known.</summary>
    public float UsualSeconds(int link, TimeOfWeek moment)
    {
        HistoricalProfile At(DailyProfile? day) => day?.At(moment.Clock) ?? new(float.NaN, 0);

        var measured = At(
            usual.Of(NeighbourWithProfile(link) is not RoadNeighbours.None and var near ? near : link, moment.Kind)
        );
        var expected =
            float.IsNaN(measured.Level) && prior is not null
                ? At(prior.Of(link) is { IsEmpty: false } days ? days[(int)moment.Kind] : null)
                : measured;
        var slowness = learnt.ThinTimesFor(link, expected, measured)?.Slowness.At(link, moment)
            ?? (float.IsNaN(expected.Level) ? 0 : expected.Level + (expected.Spread * expected.Spread / 2));
        return Network.FreeFlowSeconds[link] * MathF.Exp(slowness + (learnt.Correction?.At(link, moment) ?? 0));
    }

    /// <summary>
    /// The slowness in a state's intervals from <paramref name="first"/> on; empty if it cannot be believed.
    /// </summary>
    public float[] SlownessOf(LinkState? state, FiveMinutes first)
    {
        if (state is null || LooksStuck(state))
        {
            return [];
        }

        var slowness = new float[LinkState.MaxIntervals];
        var offset = first - state.Newest + state.Seconds.Length - 1;
        for (var at = 0; at < slowness.Length; at++)
        {
            var time = (uint)(at + offset) < state.Seconds.Length ? state.Seconds[at + offset] : float.NaN;
            slowness[at] = time is > 0 and < float.PositiveInfinity
                ? MathF.Log(time / Network.FreeFlowSeconds[state.Link.Index])
                : float.NaN;
        }

        return slowness;
    }

    /// <summary>A detector that has been stuck for days has no variation left in its own cells to betray it.</summary>
    public bool LooksStuck(LinkState state) =>
        speedsVary
        && state.Seconds.Length == LinkState.MaxIntervals
        && !state.Seconds.AsSpan().ContainsAnyExcept(state.Seconds[0]);

    public LinkSeries SeriesOf(int link, FiveMinutes first, TimeOfWeek[] moments, float[] observed)
    {
        var neighbour = NeighbourWithProfile(link);
        var borrowed = neighbour != RoadNeighbours.None;
        var days = new DailyProfile?[TimeOfWeek.KindCount];
        for (var at = 0; at < moments.Length; at++)
        {
            if (moments[at].Kind is var kind && (at == 0 || kind != moments[at - 1].Kind))
            {
                days[(int)kind] = usual.Of(borrowed ? neighbour : link, kind);
            }
        }

        return new LinkSeries(first, moments, days, observed)
        {
            UsesNeighbourProfile = borrowed,
            Prior = prior?.Of(link).ToArray(),
        };
    }

    private int NeighbourWithProfile(int link) =>
        HasResidualModel && !usual.Knows(link) && !learnt.EvidenceOn(link).HasFlag(LinkEvidence.Thin)
            ? Neighbours.Nearest(link, NeighbourProfileHops, usual.Knows)
            : RoadNeighbours.None;

    private bool HasProfile(int link) =>
        usual.Knows(link)
        || prior?.Of(link).ContainsAnyExcept((DailyProfile?)null) == true
        || NeighbourWithProfile(link) != RoadNeighbours.None;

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
