using System.CommandLine;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Readings;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Shell;

/// <summary>The arguments and options of every command that reads files of readings.</summary>
internal static class ReadingOptions
{
    private static readonly Argument<string[]> Paths = new("FILE")
    {
        Description =
            "Files of readings, also .gz, .zip, .xlsx or .parquet; folders of them; a URL; or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Argument<string[]> OptionalPaths = new(Paths.Name)
    {
        Description = $"{Paths.Description} By default, the days of the store and its archive.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option<string> Unit = TextOption.One(
        "--speed-unit",
        "mph|kph|m/s|knots",
        "The unit of speeds that name none. By default, the network's."
    );
    private static readonly Option<string> TimeUnit = TextOption.One(
        "--travel-time-unit",
        "s|min",
        "The unit of travel times that name none. In a wide table, says that all values are such."
    );

    private static readonly Option<string> OccupancyUnit = TextOption.One(
        "--occupancy-unit",
        "share|percent",
        "Whether occupancy runs to 1 or to 100. By default, as the whole column shows."
    );

    private static readonly Option<string> Zone = TextOption.One(
        "--time-zone",
        "ZONE",
        "The IANA zone of times without an offset. By default, the network's."
    );
    private static readonly Option<string> Order = TextOption.One(
        "--date-order",
        "mdy|dmy",
        "Whether 01/02/2024 has the month or the day first."
    );
    private static readonly Option<string> Repeated = TextOption.One(
        "--repeated-hour",
        "first|second",
        "Which of the two a local time means when the clocks go back."
    );
    private static readonly Option<string> Source = TextOption.One(
        "--id",
        "ID",
        "The sensor or vehicle of a file that has one and does not name it."
    );
    private static readonly Option<string> Start = TextOption.One(
        "--simulation-start",
        "TIME",
        "When second 0 of a SUMO simulation is."
    );

    private static readonly Option<string[]> Map = TextOption.Repeated(
        "--map",
        "FIELD=COLUMN",
        "Names a column: time, date, sensor, to_sensor, speed, travel_time, flow, count, occupancy, vehicle, "
            + "lat, lon or heading."
    );

    private static readonly Option<bool> AllLanes = new("--all-lane-types")
    {
        Description = "Read PeMS ramps and car-pool lanes as well as the mainline.",
    };

    private static readonly Option<bool> Follow = new("--follow")
    {
        Description = "Keep reading a growing file, a drop folder or a URL, until stopped.",
    };

    private static readonly Option<double?> Poll = NumberOption.Optional(
        "--poll",
        "SECONDS",
        0.01,
        86_400,
        "How often --follow looks for more. By default every second, or every 60 for a URL."
    );

    public static void AddTo(Command command)
    {
        command.Arguments.Add(Paths);
        AddSettingsTo(command);
    }

    /// <summary>For a command that names its files in options of its own.</summary>
    public static void AddSettingsTo(Command command) =>
        command.Add(Unit, TimeUnit, OccupancyUnit, Zone, Order, Repeated, Map, Source, Start, AllLanes);

    /// <summary>For a command that can go on for ever.</summary>
    public static void AddFollowTo(Command command) => command.Add(Follow, Poll);

    /// <summary>For a command that can also read a store.</summary>
    public static void AddAsOptionalTo(Command command)
    {
        command.Arguments.Add(OptionalPaths);
        AddSettingsTo(command);
    }

    public static bool NamesFiles(ParseResult parsed) => parsed.GetValue(OptionalPaths) is { Length: > 0 };

    public static bool Follows(ParseResult parsed) => parsed.GetValue(Follow);

    public static ReadingSettings SettingsOf(ParseResult parsed, RoadNetwork? network) =>
        new()
        {
            Network = network,
            SpeedUnit = SpeedUnitOf(parsed, Unit),
            TravelTimeUnit = Choice(parsed, TimeUnit, TravelTimes.SecondsIn),
            FullOccupancy = Either(parsed, OccupancyUnit, 1.0, 100.0),
            TimeZone = TimeZoneOf(parsed, Zone),
            DateOrder = Either(parsed, Order, DateOrder.MonthFirst, DateOrder.DayFirst),
            RepeatedHour = Either(parsed, Repeated, RepeatedHour.First, RepeatedHour.Second),
            Columns = Fields.ParseMap(parsed.GetValue(Map) ?? []),
            SourceId = parsed.GetValue(Source),
            SimulationStart = parsed.GetValue(Start),
            AllLaneTypes = parsed.GetValue(AllLanes),
        };

    public static ReadingFiles Files(ParseResult parsed, RoadNetwork? network, Action<RowProblem> rejected)
    {
        var paths = parsed.GetRequiredValue(NamesFiles(parsed) ? OptionalPaths : Paths);
        var settings = SettingsOf(parsed, network) with
        {
            FollowEvery = Follows(parsed) ? PollInterval(parsed, paths) : null,
        };
        return new ReadingFiles(paths, settings, Output.Note, rejected);
    }

    public static SpeedUnit? SpeedUnitOf(ParseResult parsed, Option<string> option) =>
        Choice(parsed, option, Units.OfSpeed);

    public static DateTimeZone? TimeZoneOf(ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is { } name
            ? TimeZones.Find(name)
                ?? throw new BadInputException(
                    $"{option.Name} takes an IANA name such as America/Los_Angeles, not {UserText.Quote(name)}."
                )
            : null;

    /// <summary>The value of an option whose help name lists its choices.</summary>
    public static T? Choice<T>(ParseResult parsed, Option<string> option, Func<string, T?> find)
    {
        var text = parsed.GetValue(option);
        var choices = string.Join(" or ", option.HelpName!.Split('|'));
        return text is null
            ? default
            : find(text.ToLowerInvariant())
                ?? throw new BadInputException($"{option.Name} takes {choices}, not {UserText.Quote(text)}.");
    }

    private static T? Either<T>(ParseResult parsed, Option<string> option, T first, T second)
        where T : struct => Choice<T?>(parsed, option, text => option.HelpName!.Split('|').IndexOf(text) switch
            {
                0 => first,
                1 => second,
                _ => null,
            });

    private static TimeSpan PollInterval(ParseResult parsed, string[] paths) =>
        TimeSpan.FromSeconds(
            parsed.GetValue(Poll) ?? (paths.Any(path => path.Contains("://", StringComparison.Ordinal)) ? 60 : 1)
        );
}
