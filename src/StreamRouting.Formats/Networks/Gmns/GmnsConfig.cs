using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>What <c>config.csv</c> declares. The file, and each of its columns, may be missing.</summary>
internal sealed record GmnsConfig(
    string? Name,
    LengthUnit? LengthUnit,
    SpeedUnit? SpeedUnit,
    string? Crs,
    DateTimeZone? TimeZone
)
{
    private static readonly string[] Columns =
    [
        "dataset_name",
        "long_length",
        "speed",
        "crs",
        "time_zone",
        "turn_costs",
        "driving_side",
    ];

    public CostWeights CostWeights { get; init; }

    public TurnPricing? TurnPricing { get; init; }

    public bool? DrivesOnLeft { get; init; }

    public static GmnsConfig Read(string folder)
    {
        var nothing = new GmnsConfig(null, null, null, null, null);
        if (UserFile.Find(folder, "config.csv") is not { } path)
        {
            return nothing;
        }

        using var table = Table.Open(
            path,
            header => header.Find(Columns) != Header.Absent,
            _ => BadInputException.At(path, 1, $"the header has none of the columns {string.Join(", ", Columns)}.")
        );

        T? Named<T>(string column, Func<string, T?> find, string example) =>
            table.Text(table.Column(column)) is { } text
                ? find(text) ?? throw table.Error($"{column} is {UserText.Quote(text)}, and should be {example}.")
                : default;

        return !table.NextOfAnyWidth()
            ? nothing
            : new GmnsConfig(
                table.Text(table.Column("dataset_name")),
                Named("long_length", Units.OfLength, "mile, km, meter or foot"),
                Named("speed", Units.OfSpeed, "mph, kph or m/s"),
                table.Text(table.Column("crs")),
                Named("time_zone", TimeZones.Find, "an IANA name such as America/Los_Angeles")
            )
            {
                TurnPricing = Named("turn_costs", GmnsWords.Pricing, "none, u_turns or all"),
                DrivesOnLeft = Named("driving_side", GmnsWords.IsLeft, "left or right"),
                CostWeights = new(
                    table.Amount(table.Column("toll_factor")) ?? 0,
                    table.Amount(table.Column("distance_factor")) ?? 0
                ),
            };
    }
}
