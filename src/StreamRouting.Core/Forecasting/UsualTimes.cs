namespace StreamRouting.Core.Forecasting;

/// <summary>Every link's usual days.</summary>
internal sealed class UsualTimes(int linkCount)
{
    private readonly UsualDay?[] days = new UsualDay?[linkCount * Moment.KindCount];

    public long SavedBytes => days.Length + (days.Count(day => day is not null) * (4L + (4 * UsualDay.Knots)));

    public static UsualTimes Load(BinaryReader saved, int linkCount)
    {
        var usual = new UsualTimes(linkCount);
        for (var at = 0; at < usual.days.Length; at++)
        {
            usual.days[at] = saved.ReadBoolean() ? new UsualDay(saved) : null;
        }

        return usual;
    }

    /// <summary>By <see cref="DayKind"/>, with null for a kind of which history says nothing.</summary>
    public Span<UsualDay?> Of(int link) => days.AsSpan(link * Moment.KindCount, Moment.KindCount);

    public bool Knows(int link) => Of(link).ContainsAnyExcept((UsualDay?)null);

    public void Save(BinaryWriter writer)
    {
        foreach (var day in days)
        {
            writer.Write(day is not null);
            day?.Save(writer);
        }
    }
}
