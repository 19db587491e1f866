using NodaTime;

namespace StreamRouting.Core.Time;

/// <summary>One of the five-minute intervals in which observations are kept, counted from 1970 in UTC.</summary>
internal readonly record struct FiveMinutes(int Index)
{
    public const int Seconds = 300;

    public Instant Start => Instant.FromUnixTimeSeconds((long)Index * Seconds);

    public Instant End => (this + 1).Start;

    public static FiveMinutes Containing(Instant time) =>
        new((int)Math.Floor(time.ToUnixTimeSeconds() / (double)Seconds));

    public static FiveMinutes operator +(FiveMinutes interval, int count) => new(interval.Index + count);

    public static FiveMinutes operator -(FiveMinutes interval, int count) => new(interval.Index - count);

    public static int operator -(FiveMinutes later, FiveMinutes earlier) => later.Index - earlier.Index;
}
