namespace StreamRouting.Core.History;

/// <summary>Why a message was not used.</summary>
/// <param name="Reason">One of the constants here. They are published, so they never change.</param>
/// <param name="Detail">What was wrong with this one, for a person. It never names a vehicle.</param>
internal sealed record Rejection(string Reason, string Detail)
{
    public const string NotJson = "not_json";
    public const string NotAvro = "not_avro";
    public const string TooLarge = "too_large";
    public const string BadField = "bad_field";
    public const string UnknownSensor = "unknown_sensor";
    public const string UnknownLink = "unknown_link";
    public const string UnknownNode = "unknown_node";
    public const string UnknownTrip = "unknown_trip";
    public const string UnreadableTime = "unreadable_time";
    public const string ImpossibleTime = "impossible_time";
    public const string NoSpeed = "no_speed";
    public const string ImpossibleSpeed = "impossible_speed";
    public const string ImpossibleValue = "impossible_value";
    public const string OffNetwork = "off_network";
    public const string NoRoute = "no_route";
    public const string NotKept = "not_kept";
    public const string SampleFull = "sample_full";
    public const string TooShort = "too_short";
    public const string OutOfOrder = "out_of_order";
    public const string TooOld = "too_old";
    public const string TooLate = "too_late";
    public const string TooMany = "too_many";
}
