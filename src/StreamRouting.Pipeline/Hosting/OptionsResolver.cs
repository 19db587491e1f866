using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Corridors;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Tables;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Hosting;

/// <summary>A host's options with their files read and their names looked up.</summary>
internal sealed record ResolvedOptions(
    PipelineOptions Pipeline,
    RoadNetwork Network,
    TrafficCalendar Calendar,
    RedisAddress? Redis,
    StreamRoutingOptions Given
)
{
    public required IReadOnlyList<Corridor> Corridors { get; init; }

    public required IReadOnlyList<ReportingSegment> Segments { get; init; }
}

/// <summary>
/// Checks a host's options by resolving them, so that a bad file or an unknown node is reported with all the rest.
/// </summary>
internal sealed partial class OptionsResolver(
    StreamRoutingBuilder builder,
    TimeProvider time,
    ILogger<OptionsResolver> log,
    IForecaster? forecaster = null
) : IValidateOptions<StreamRoutingOptions>
{
    private readonly ConditionalWeakTable<StreamRoutingOptions, ResolvedOptions> resolved = [];

    /// <summary>The rules are shared with the tool, and name its flags. An option is its flag in PascalCase.</summary>
    public static ValidateOptionsResult ResultOf(List<string> faults) =>
        faults is []
            ? ValidateOptionsResult.Success
            : ValidateOptionsResult.Fail(faults.Select(fault => Flag().Replace(fault.TrimEnd('.'), OptionOf)));

    public ResolvedOptions ResolvedFrom(StreamRoutingOptions validated) =>
        resolved.GetValue(validated, _ => throw new InvalidOperationException("The options have not been validated."));

    public ValidateOptionsResult Validate(string? name, StreamRoutingOptions options)
    {
        var faults = new List<string>();
        var network = Try("--network", () =>
            string.IsNullOrWhiteSpace(options.Network)
                ? throw new BadInputException("name a network folder, or a TNTP file")
                : NetworkImport.FolderOrTntp(options.Network, log.Note)
        );
        var calendar = Try("--holidays", () =>
            HolidayFile.CalendarOf(network?.TimeZone ?? DateTimeZone.Utc, options.Holidays)
        );
        var redis = Try(null, () =>
            options.Redis is { } text ? new RedisAddress(text, options.RedisPassword, options.RedisCa) : null
        );
        var planning = new PlanningOptions
        {
            Horizon = Duration.FromMinutes(options.HorizonMinutes),
            SplitMargin = options.SplitMargin,
            MemoryBytes = (long)options.PlannerMegabytes << 20,
            DecisionPoints = Try("--decision-points", () =>
                options.DecisionPoints is { } path && network is not null ? NodeListFile.Read(path, network) : null
            ),
        };
        var pipeline = new PipelineOptions
        {
            Prefix = options.Prefix,
            TopicNames = options.Topics.ToDictionary(),
            Sources = Try("--sources", () => options.Sources is { } path ? TopicSource.ListIn(path) : null) ?? [],
            SchemaRegistry = PipelineOptions.RegistryAt(options.SchemaRegistry, options.SchemaRegistrySettings),
            GuidanceFormat = Try(null, () => PipelineOptions.FormatNamed(options.GuidanceFormat)),
            ReplicationFactor = options.ReplicationFactor,
            Roles = builder.Roles,
            HistoryDays = options.HistoryDays,
            Archive = options.Archive,
            SlotMinutes = options.SlotMinutes,
            Partitions = options.Partitions,
            Profiles = options.Profiles.Count == 0 ? Profile.Defaults : [.. options.Profiles.Select(ProfileOf)],
            Destinations =
                options.Destinations.Count == 0
                    ? null
                    : [.. options.Destinations.Select(NodeOf).OfType<NodeId>().Distinct()],
            MaxDestinations = options.MaxDestinations,
            MaxTrips = options.MaxTrips,
            IncidentFeeds = new() { Given = [.. options.IncidentFeeds], Seconds = options.IncidentFeedSeconds },
            KeepsDrives = options.KeepDrives,
            Planning = planning,
            Serves = true,
            Time = time,
            Forecaster = forecaster is null ? null : new ForecasterAdapter(forecaster),
        };
        if (network is not null && Try("--keep-off", () => KeepOff.LinksNamed(network, options.KeepOff)) is { } keptOff)
        {
            pipeline = pipeline with { Profiles = KeepOff.Apply(pipeline.Profiles, network, keptOff) };
        }

        faults.AddRange(pipeline.Faults(network));
        Try("--split-margin", new PlanningOptions { SplitMargin = planning.SplitMargin }.Checked);
        Try("--horizon-minutes", new PlanningOptions { Horizon = planning.Horizon }.Checked);
        Try("--planner-megabytes", new PlanningOptions { MemoryBytes = planning.MemoryBytes }.Checked);
        Require(
            options.Kafka is null || KafkaAddress.IsHostList(options.Kafka),
            "--kafka takes HOST:PORT; give a login in --kafka-settings"
        );
        Require(
            options.Redis is not null || !string.IsNullOrWhiteSpace(options.DataDir),
            "--data-dir must name a folder"
        );
        Require(
            builder.Roles != 0 || builder.HasSourceOrSink,
            "nothing would run; add a role, a reading source or a guidance sink"
        );
        Require(
            forecaster is null || (builder.Roles & (Roles.Plan | Roles.Gateway)) != 0,
            "a forecaster needs the plan or gateway role"
        );

        // Only librdkafka knows its settings. A client with no servers checks them, and connects to nothing.
        Try(null, () =>
            options.KafkaSettings.Count > 0 ? new KafkaAddress("", options.KafkaSettings.AsReadOnly()).Admin() : null
        )
            ?.Dispose();
        if (network is not null)
        {
            resolved.AddOrUpdate(
                options,
                new(pipeline, network, calendar ?? new TrafficCalendar(network.TimeZone), redis, options)
                {
                    Corridors = Try("--network", () => CorridorFile.In(options.Network!, network)) ?? [],
                    Segments = Try("--network", () => SegmentFile.In(options.Network!, network, log.Note)) ?? [],
                }
            );
        }

        return ResultOf(faults);

        void Require(bool holds, string rule) => faults.AddRange(holds ? [] : [rule]);

        NodeId? NodeOf(string text) => Try("--destinations", () => network?.NodeNamed(text));

        Profile ProfileOf(KeyValuePair<string, ProfileOptions> named)
        {
            var place = $"Profiles:{named.Key}";
            var given = named.Value;
            Try(place, () => Profile.CheckAlpha(given.Alpha));
            Require(
                given is { SecondsPerToll: >= 0 and <= Vehicle.MaxWeight, SecondsPerKm: >= 0 and <= Vehicle.MaxWeight },
                $"{place}: a weight must be from 0 to {Vehicle.MaxWeight:N0} seconds"
            );
            Require(
                given.Tolls.Values.All(toll => toll >= 0 && double.IsFinite(toll)),
                $"{place}: a toll must be 0 or more"
            );
            var links = given
                .BannedLinks.Union(given.Tolls.Keys)
                .ToDictionary(id => id, id => Try(place, () => network?.LinkNamed(id)));
            var vehicle = new Vehicle
            {
                SecondsPerToll = given.SecondsPerToll,
                SecondsPerKm = given.SecondsPerKm,
                Banned = given.BannedLinks.Select(id => links[id]).OfType<LinkId>().ToFrozenSet(),
                Tolls = given
                    .Tolls.Where(toll => links[toll.Key] is not null)
                    .ToFrozenDictionary(toll => links[toll.Key].GetValueOrDefault(), toll => toll.Value),
            };

            // Profiles with the same vehicle object share their travel times, so the plain one is not copied.
            return new Profile(named.Key, given.Alpha)
            {
                ListsChoices = given.ListsChoices,
                Vehicle = vehicle.HasWeights || links.Count > 0 ? vehicle : Vehicle.Any,
            };
        }

        T? Try<T>(string? option, Func<T> resolve)
        {
            try
            {
                return resolve();
            }
            catch (BadInputException error)
            {
                faults.Add(option is null ? error.Message : $"{option}: {error.Message}");
                return default;
            }
        }
    }

    private static string OptionOf(Match flag) =>
        string.Concat(
            flag.Groups["word"].Captures.Select(word => char.ToUpperInvariant(word.Value[0]) + word.Value[1..])
        );

    [GeneratedRegex(@"(?<!\S)-(-(?<word>[a-z]+))+")]
    private static partial Regex Flag();
}
