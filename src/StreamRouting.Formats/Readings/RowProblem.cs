using StreamRouting.Core.History;

namespace StreamRouting.Formats.Readings;

/// <summary>A row, or one cell of a wide row, that gave no reading.</summary>
/// <param name="File">The file, as the user named it.</param>
/// <param name="Line">Where the row starts.</param>
/// <param name="Cause">One of <see cref="RowCauses"/>.</param>
/// <param name="Detail">A clause for a person. It never quotes a row that could identify a vehicle.</param>
internal sealed record RowProblem(string File, long Line, string Cause, string Detail)
{
    /// <summary>The detector, where the row was sound enough to name one.</summary>
    public string? SensorId { get; init; }
}

internal static class RowCauses
{
    public const string MalformedRow = "malformed_row";
    public const string NotJson = Rejection.NotJson;
    public const string BadId = "bad_id";
    public const string BadTime = Rejection.UnreadableTime;
    public const string SkippedHour = "skipped_hour";
    public const string BadNumber = "bad_number";
    public const string BadPosition = "bad_position";

    /// <summary>The source filled the value in, and did not measure it.</summary>
    public const string Imputed = "imputed";

    /// <summary>The source itself marks the value as faulty.</summary>
    public const string Flagged = "flagged_by_source";
}
