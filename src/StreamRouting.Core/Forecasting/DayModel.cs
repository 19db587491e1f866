using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>What the days before a date have taught. It is immutable, and a deterministic function of those days.</summary>
internal sealed class DayModel
{
    private readonly UsualTimes usual;

    private DayModel(ModelInputs inputs, LocalDate date, CancellationToken ct)
    {
        (Network, Calendar, Date) = (inputs.Network, inputs.Calendar, date);
        Neighbours = new RoadNeighbours(Network);
        var dates = inputs.DatesFor(date);
        HistoryDays = dates.Count;
        usual = new UsualTimes(Network.Links.Length);
        var past = dates.Select(Calendar.Day).Select(day => new PastDate(day, Moment.Run(Calendar, day.First, day.Length), 1)).ToList();
        var mask = new IncidentMask(inputs.Incidents);
        foreach (var history in inputs.Days.Read(dates))
        {
            ct.ThrowIfCancellationRequested();
            var link = new LinkPast(Network[history.Link], history, past, mask);
            for (var kind = 0; kind < Moment.KindCount; kind++)
            {
                usual.Of(history.Link.Index)[kind] = link.UsualOn((DayKind)kind);
            }
        }
    }

    public LocalDate Date { get; }

    public int HistoryDays { get; }

    /// <summary>The share of the newest day's trial trips that ended between p05 and p95; null with too little history.</summary>
    public double? RecentCoverage { get; }

    public RoadNetwork Network { get; }

    public TrafficCalendar Calendar { get; }

    public RoadNeighbours Neighbours { get; }

    public Calibration Calibration { get; } = new();

    public static DayModel Fit(ModelInputs inputs, LocalDate date, CancellationToken ct) => new(inputs, date, ct);

    /// <summary>Null for the bytes of another version.</summary>
    public static DayModel? Load(ModelInputs inputs, LocalDate date, ReadOnlySpan<byte> saved) =>
        saved is [0, _] ? Fit(inputs, date, CancellationToken.None) : null;

    public byte[] Save() => [0, (byte)HistoryDays];

    public Predictor NewPredictor() => new(Network);

    public bool LooksStuck(LinkState state) => HistoryDays > 0 && state.Seconds.IsEmpty;

    public Track TrackOf(int link, FiveMinutes first, Moment[] moments, float[] observed) => new(first, moments, usual.Of(link), observed);
}
