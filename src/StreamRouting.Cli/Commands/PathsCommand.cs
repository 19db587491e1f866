using System.Collections.Frozen;
using System.CommandLine;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Queries;
using StreamRouting.Queries.Paths;
using StreamRouting.Studies.Links;
using static StreamRouting.Cli.Shell.ChoiceOptions;

namespace StreamRouting.Cli.Commands;

internal static class PathsCommand
{
    private static readonly Option<string> Find = TextOption.One(
        "--find",
        "WHAT",
        """
        shortest: the quickest few, or with weights the cheapest (the default)
        tradeoffs: those that no other beats in time, km, toll and your own attributes
        shares: how drivers would spread over the routes
        reliable: the one of least mean + lambda × risk
        safest: the one of least risk
        front: those that no other beats in both mean and risk
        undominated: those that no other dominates stochastically
        """
    );
    private static readonly Option<string> Algorithm = MethodOption(PathQuery.Methods);
    private static readonly Option<int?> Count = NumberOption.OptionalWhole(
        "--count",
        "K",
        1,
        PathQuery.MaxCount,
        "The most to list. By default 3 of a ranking, and all of a set."
    );
    private static readonly Option<string[]> Criterion = TextOption.Repeated(
        "--criterion",
        "NAME",
        "What to trade off; may be repeated. By default all."
    );
    private static readonly Option<string[]> Limit = TextOption.Repeated(
        "--limit",
        "NAME=MOST",
        "A cap on a trade-off, such as toll=5; may be repeated."
    );
    private static readonly Option<double?> Beta = NumberOption.Optional(
        "--beta",
        "B",
        0,
        PathQuery.MaxWeight,
        "How sharply shares fall with each second, or unit of cost. By default 1."
    );
    private static readonly Option<double?> Floor = NumberOption.Optional(
        "--floor",
        "SHARE",
        0.0001,
        1,
        "Drop routes with a smaller share, and scale up the rest."
    );
    private static readonly Option<string> Risk = TextOption.One(
        "--risk",
        "MEASURE",
        "ssd (the default), late (for safest), lateness, percentile, sd, ssd-mean or ssd-p15."
    );
    private static readonly Option<double?> Lambda = NumberOption.Optional(
        "--lambda",
        "L",
        0,
        PathQuery.MaxWeight,
        "The weight of the risk. By default 1."
    );
    private static readonly Option<string> Deadline = TextOption.One("--deadline", "TIME", "When a trip is late.");
    private static readonly Option<double?> Benchmark = NumberOption.Optional(
        "--benchmark",
        "SECONDS",
        0,
        LinkData.MaxAmount,
        "How long a trip may take before it is late. By default the least mean."
    );
    private static readonly Option<double?> Level = NumberOption.Optional(
        "--level",
        "P",
        0,
        1,
        "Of the percentile. By default 0.95."
    );
    private static readonly Option<int?> Order = NumberOption.OptionalWhole(
        "--order",
        "N",
        1,
        3,
        "Of stochastic dominance: 1, 2 (the default) or 3."
    );
    private static readonly Option<int?> Window = NumberOption.OptionalWhole(
        "--window-minutes",
        "N",
        5,
        PathQuestion.MaxWindowMinutes,
        "How much of each past day to sample. By default 60."
    );
    private static readonly Option<int?> Seed = NumberOption.OptionalWhole(
        "--seed",
        "N",
        0,
        int.MaxValue,
        "For ga and spea2. By default 1."
    );
    private static readonly Option<string> Samples = TextOption.One(
        "--samples",
        "FILE",
        "Your own aligned times: link_id, from, to, and a column a sample."
    );
    private static readonly Option<string> Attributes = TextOption.One(
        "--attributes",
        "FILE",
        "Your own numbers: link_id, from, to, and a column each. With --network, from and to are not needed."
    );
    private static readonly Option<string> Class = TextOption.One(
        "--class",
        "COLUMN",
        "Use only the links that are true in this column of --attributes."
    );

    public static Command Create()
    {
        var command = Output.Command(
            "paths",
            "List fixed routes: the quickest few, the safest against a deadline, or all that are worth a thought.",
            "paths --from santa-monica --to 5x91 --find front --at 2012-06-05T17:00 --network la --data-dir la-state"
        );
        command.Add(
            From,
            To,
            Heading,
            ToHeading,
            At,
            Find,
            Count,
            Weight,
            Ban,
            VehicleFile,
            Criterion,
            Limit,
            Beta,
            Floor
        );
        command.Add(Risk, Lambda, Deadline, Benchmark, Level, Order, Window, AsRecorded, MaxDetour);
        command.Add(Algorithm, Seed, Budget, Samples, Attributes, Class, Output.JsonOption);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        // A faulty question is refused before any file is read.
        var question = QuestionOf(parsed);
        question.ToQuery();
        var (network, own, hasRoads) = ReadLinks(parsed);
        var vehicle = VehicleOf(parsed, network, own);
        var needsTimes = hasRoads && !own.Attributes.ContainsKey(PathProblem.Time);
        await using var session = needsTimes ? await OpenStoreAsync(parsed, network, cancellation) : null;
        var store = session is not null && await HoldsTimesAsync(parsed, session.Store) ? session.Store : null;
        if (needsTimes && store is null && Directory.Exists(parsed.GetValue(NetworkOptions.Folder)))
        {
            Output.Warn(
                "No readings are stored, so times are those of free flow. `replay` adds some; or check --data-dir."
            );
        }

        using var traffic = store is null ? null : new StoredTraffic(store);
        var planner = new PathPlanner(network, traffic is null ? null : new QueryContext(traffic))
        {
            Own = own,
            HasRoads = hasRoads,
        };
        var answer = await planner.PlanAsync(question with { Vehicle = vehicle }, cancellation);
        answer.Notes.ToList().ForEach(Output.Warn);
        Output.Print(parsed, answer, ChoiceReports.Print);
    }

    private static (RoadNetwork Network, LinkData Own, bool HasRoads) ReadLinks(ParseResult parsed)
    {
        LinkTable?[] given =
        [
            parsed.GetValue(Attributes) is { } attributes ? LinkFiles.Attributes(attributes, Output.Note) : null,
            parsed.GetValue(Samples) is { } samples ? LinkFiles.Samples(samples, Output.Note) : null,
        ];
        var name = parsed.GetValue(Class);
        var own = new LinkData();
        var tables = given.OfType<LinkTable>().Select(table => name is null ? table : table.WithClass(name)).ToList();
        var roads = tables.Count == 0 ? NetworkOptions.Network(parsed) : NetworkOptions.NetworkIfGiven(parsed);
        var network = roads
            ?? (tables.Find(table => table.Rows[0].From is not null) ?? tables[0]).AsNetwork(Output.Warn);
        tables.ForEach(table => table.AddTo(own, network, Output.Note));
        return (network, own, roads is not null);
    }

    // A TNTP file needs no state, so the default folder, which may be another network's, must not get in its way.
    private static bool IsStoreIncidental(ParseResult parsed) =>
        !StateOptions.IsNamed(parsed) && !Directory.Exists(parsed.GetValue(NetworkOptions.Folder));

    private static async Task<StoreSession?> OpenStoreAsync(
        ParseResult parsed,
        RoadNetwork network,
        CancellationToken cancellation
    )
    {
        try
        {
            return StateOptions.MayHoldReadings(parsed)
                ? await StateOptions.OpenAsync(parsed, network, cancellation, onlyIfOwn: IsStoreIncidental(parsed))
                : null;
        }
        catch (Exception error)
            when (error is BadInputException or Pipeline.UnavailableException && IsStoreIncidental(parsed))
        {
            Output.Note($"The default data folder is not used. {error.Message}");
            return null;
        }
    }

    private static async Task<bool> HoldsTimesAsync(ParseResult parsed, Store store) =>
        await store.Metadata.ReadAsync() is var head
        && (head.Network == store.Format.Fingerprint || !IsStoreIncidental(parsed))
        && (head.HasHistory || head.Prior is not null || (await store.Incidents.ReadAsync()).Count > 0);

    private static Vehicle VehicleOf(ParseResult parsed, RoadNetwork network, LinkData own)
    {
        var vehicle = VehicleIn(parsed.GetValue(VehicleFile), network);
        if (parsed.GetValue(Class) is not { } name)
        {
            return vehicle;
        }

        var allowed = own.Allowed.GetValueOrDefault(name)
            ?? throw new BadInputException(
                $"--class needs a column {UserText.Quote(name)} of true and false in --attributes."
            );
        return new Vehicle
        {
            Banned = vehicle.Banned.Concat(network.LinkIds.Where(link => !allowed[link.Index])).ToFrozenSet(),
            Tolls = vehicle.Tolls,
        };
    }

    private static PathQuestion QuestionOf(ParseResult parsed) =>
        new()
        {
            From = parsed.GetValue(From),
            To = parsed.GetValue(To),
            Heading = parsed.GetValue(Heading),
            ToHeading = parsed.GetValue(ToHeading),
            At = parsed.GetValue(At),
            Find = parsed.GetValue(Find),
            Method = parsed.GetValue(Algorithm),
            Count = parsed.GetValue(Count),
            Weights = parsed.GetValue(Weight),
            Bans = parsed.GetValue(Ban),
            Criteria = parsed.GetValue(Criterion),
            Limits = parsed.GetValue(Limit),
            Beta = parsed.GetValue(Beta),
            Floor = parsed.GetValue(Floor),
            Risk = parsed.GetValue(Risk),
            Lambda = parsed.GetValue(Lambda),
            Deadline = parsed.GetValue(Deadline),
            Benchmark = parsed.GetValue(Benchmark),
            Level = parsed.GetValue(Level),
            Order = parsed.GetValue(Order),
            WindowMinutes = parsed.GetValue(Window),
            AsRecorded = parsed.GetValue(AsRecorded),
            MaxDetour = parsed.GetValue(MaxDetour),
            Seed = parsed.GetValue(Seed),
            Budget = parsed.GetValue(Budget),
        };
}
