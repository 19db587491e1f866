using NodaTime;

namespace StreamRouting.Core.Time;

/// <summary>
/// The intervals of one local date: 288, or 276 and 300 on the days when the clocks change by an hour.
/// </summary>
internal readonly record struct LocalDay(LocalDate Date, FiveMinutes First, int Length)
{
    public const int UsualLength = 288;

    public FiveMinutes Last => First + (Length - 1);

    public bool Contains(FiveMinutes interval) => (uint)(interval - First) < (uint)Length;
}
