using StreamRouting.Core.History;

namespace StreamRouting.Pipeline;

/// <summary>A value, or why there is none.</summary>
internal readonly record struct Validated<T>(T? Value, Rejection? Rejection)
    where T : class
{
    public static implicit operator Validated<T>(T value) => new(value, null);

    public static implicit operator Validated<T>(Rejection rejection) => new(null, rejection);
}

/// <summary>How many messages were rejected for one reason, with the latest as an example.</summary>
internal readonly record struct RejectionCount(long Count, Rejection Example);
