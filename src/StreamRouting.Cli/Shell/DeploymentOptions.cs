using System.CommandLine;
using System.Globalization;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;
using StreamRouting.Pipeline;
using StreamRouting.Queries;

namespace StreamRouting.Cli.Shell;

/// <summary>The options that shape what a pipeline keeps and plans.</summary>
internal static class DeploymentOptions
{
    public static readonly Option<int?> HistoryDays = NumberOption.AnyWhole(
        "--history-days",
        "N",
        "The days kept, today included. By default as last set, or 56."
    );
    public static readonly Option<string> Archive = TextOption
        .One(
            "--archive",
            "DIR",
            "Keep the days that leave the window here, as Parquet; or `none`. By default as last set."
        )
        .Reads(folder => InputPaths.Existing(Path.Combine(folder, "cells")));

    private static readonly Option<int?> Partitions = NumberOption.AnyWhole(
        "--partitions",
        "N",
        "Of each topic that is created. By default 8."
    );
    private static readonly Option<string[]> Profiles = new("--profile")
    {
        HelpName = "NAME=ALPHA",
        Description =
            "A guidance profile; may be repeated. By default fastest=0 and reliable=1. After commas it takes "
            + "toll=SECONDS, "
            + "km=SECONDS, vehicle=FILE and choices.",
    };
    private static readonly Option<string[]> Destinations = TextOption.Repeated(
        "--destination",
        "NODE",
        "A standing destination; may be repeated. By default the named nodes."
    );
    private static readonly Option<int?> MaxDestinations = NumberOption.AnyWhole(
        "--max-destinations",
        "N",
        "Standing and registered together. By default 128."
    );
    private static readonly Option<bool> NoDrives = new("--no-drives")
    {
        Description = "Keep no driven trips: neither finished ones, nor probes' trails, nor guided ones.",
    };
    private static readonly Option<int?> MaxTrips = NumberOption.AnyWhole(
        "--max-trips",
        "N",
        "Open trips, over all planners. By default 20000."
    );
    private static readonly Option<string> DecisionPoints = TextOption.One(
        "--decision-points",
        "FILE",
        "Node ids, one a line or in a node_id column, at which to give guidance. By default every node with a choice."
    );
    private static readonly Option<int?> PlannerMegabytes = NumberOption.AnyWhole(
        "--planner-megabytes",
        "N",
        "Of labels kept to replan only what changed. By default 1200."
    );

    private static readonly Option<double?> SplitMargin = NumberOption.Any(
        "--split-margin",
        "SHARE",
        "By how much a way in a split may cost more than the best: 0 to 1, where 0 spreads nobody. By default 0.1."
    );
    private static readonly Option<string[]> KeptOff = TextOption.Repeated(
        "--keep-off",
        "LINK",
        "A link's id, or a facility type, that through traffic is kept off; may be repeated."
    );
    private static readonly Option<string[]> IncidentFeeds = TextOption.Repeated(
        "--incident-feed",
        "[NAME=]URL",
        "A WZDx or DATEX II situation feed to poll; may be repeated."
    );
    private static readonly Option<int?> IncidentFeedSeconds = NumberOption.AnyWhole(
        "--incident-feed-seconds",
        "N",
        $"Between polls of each feed. By default {IncidentFeedOptions.DefaultSeconds}."
    );

    public static Option<int?> SlotMinutes { get; } =
        NumberOption.AnyWhole("--slot-minutes", "N", "The width of a PMF's slot. By default as last set, or 30.");

    public static Option<int?> Horizon { get; } =
        NumberOption.AnyWhole("--horizon-minutes", "N", "How far ahead the forecast changes. By default 120.");

    public static bool KeepsDrives(ParseResult parsed) => !parsed.GetValue(NoDrives);

    public static void AddHistoryTo(Command command) => command.Add(HistoryDays, Archive, SlotMinutes, NoDrives);

    public static void AddFeedsTo(Command command) => command.Add(IncidentFeeds, IncidentFeedSeconds);

    public static void AddPlanningTo(Command command) =>
        command.Add(
            Profiles,
            Destinations,
            MaxDestinations,
            MaxTrips,
            DecisionPoints,
            SplitMargin,
            KeptOff,
            Horizon,
            PlannerMegabytes,
            Partitions
        );

    /// <summary>Reads whichever of these options the command has.</summary>
    public static PipelineOptions Read(ParseResult parsed, RoadNetwork network)
    {
        var defaults = StateOptions.Defaults(parsed);
        var planning = defaults.Planning with
        {
            Horizon = parsed.GetValue(Horizon) is { } minutes
                ? Duration.FromMinutes(minutes)
                : defaults.Planning.Horizon,
            DecisionPoints = parsed.GetValue(DecisionPoints) is { } path ? NodeListFile.Read(path, network) : null,
            SplitMargin = parsed.GetValue(SplitMargin) ?? defaults.Planning.SplitMargin,
            MemoryBytes = ((long?)parsed.GetValue(PlannerMegabytes) << 20) ?? defaults.Planning.MemoryBytes,
        };
        return (
            defaults with
            {
                HistoryDays = parsed.GetValue(HistoryDays),
                Archive = parsed.GetValue(Archive),
                SlotMinutes = parsed.GetValue(SlotMinutes),
                Partitions = parsed.GetValue(Partitions),
                Profiles = KeepOff.Apply(
                    parsed.GetValue(Profiles) is { Length: > 0 } profiles
                        ? [.. profiles.Select(text => ProfileOf(text, network))]
                        : defaults.Profiles,
                    network,
                    KeepOff.LinksNamed(network, parsed.GetValue(KeptOff) ?? [])
                ),
                Destinations = parsed.GetValue(Destinations) is { Length: > 0 } nodes
                    ? [.. nodes.Select(network.NodeNamed).Distinct()]
                    : null,
                MaxDestinations = parsed.GetValue(MaxDestinations) ?? defaults.MaxDestinations,

                IncidentFeeds = new()
                {
                    Given = parsed.GetValue(IncidentFeeds) ?? [],
                    Seconds = parsed.GetValue(IncidentFeedSeconds) ?? IncidentFeedOptions.DefaultSeconds,
                },
                KeepsDrives = KeepsDrives(parsed),
                MaxTrips = parsed.GetValue(MaxTrips) ?? defaults.MaxTrips,
                Planning = planning.Checked(),
            }
        ).Checked(network);
    }

    private static Profile ProfileOf(string text, RoadNetwork network)
    {
        const string FilePart = "vehicle=";
        var parts = text.Split(',', StringSplitOptions.TrimEntries);
        var file = parts.Skip(1).FirstOrDefault(part => part.StartsWith(FilePart, StringComparison.Ordinal));
        return
            parts[0].Split('=') is [var name, var number]
            && double.TryParse(number, CultureInfo.InvariantCulture, out var alpha)
            && parts.Skip(1).All(part => part == "choices" || part.Contains('=', StringComparison.Ordinal))
            ? new Profile(name, Profile.CheckAlpha(alpha))
            {
                ListsChoices = parts.Contains("choices"),
                Vehicle = ChoiceOptions
                    .VehicleIn(file?[FilePart.Length..], network)
                    .With(
                        network,
                        Vehicles.Pairs(parts.Skip(1).Where(part => part != "choices" && part != file), "weight"),
                        null
                    ),
            }
            : throw new BadInputException(
                $"--profile takes NAME=ALPHA, such as cautious=2 or thrifty=1,toll=60, not {UserText.Quote(text)}."
            );
    }
}
