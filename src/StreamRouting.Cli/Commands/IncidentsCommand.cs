using System.CommandLine;
using System.Globalization;
using Microsoft.Extensions.Logging.Abstractions;
using NodaTime;
using StreamRouting.Cli.Shell;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Commands;

/// <summary>
/// Changes incidents in the store, where every planner looks, or with <c>--kafka</c> through their topic.
/// </summary>
internal static class IncidentsCommand
{
    private static readonly Option<string[]> Links = new("--link")
    {
        HelpName = "LINK",
        Description = "The links that it affects.",
        AllowMultipleArgumentsPerToken = true,
    };
    private static readonly Option<string[]> Points = TextOption.Repeated(
        "--point",
        "LON,LAT",
        "In place of links: a point on the road. Repeat it for a line, in the direction of travel."
    );
    private static readonly Option<string> Road = TextOption.One("--road", "NAME", "The road's name or number.");
    private static readonly Option<string> Direction = TextOption.One("--direction", "WAY", "N, E, S, W or both.");
    private static readonly Option<double?> FromPostmile = NumberOption.Any(
        "--from-postmile",
        "N",
        "In place of links: where on --road it begins."
    );
    private static readonly Option<double?> ToPostmile = NumberOption.Any("--to-postmile", "N", "Where it ends.");
    private static readonly Option<int?> LanesBlocked = NumberOption.AnyWhole(
        "--lanes-blocked",
        "N",
        "In place of a speed."
    );
    private static readonly Option<int?> Lanes = NumberOption.AnyWhole(
        "--lanes",
        "N",
        "Out of how many. By default as the network says."
    );
    private static readonly Option<double?> Speed = NumberOption.Any(
        "--speed-kph",
        "N",
        "The most that traffic makes meanwhile. Without it or --lanes-blocked the links are closed."
    );
    private static readonly Option<string> Start = TextOption.One("--start", "TIME", "By default now, in event time.");
    private static readonly Option<string> End = TextOption.One(
        "--end",
        "TIME",
        "When it is expected to end. By default an hour after its start."
    );
    private static readonly Option<string> NewId = TextOption.One(
        "--incident-id",
        "ID",
        "The incident's id. Giving it again revises the incident."
    );
    private static readonly Option<string> Description = TextOption.One("--description", "TEXT", "What happened.");
    private static readonly Option<bool> All = new("--all") { Description = "Also those that have ended." };
    private static readonly Argument<string> Id = new("ID") { Description = "The incident's id." };

    private delegate IEnumerable<IncidentMessage> Reports(ParseResult parsed, RoadNetwork network, Instant? now);

    public static Command Create()
    {
        var add = Changing(
            "add",
            "Report a closure or a slow-down.",
            "add --link 10E-05 10E-06 --end 2012-06-09T02:00 --network la",
            Add
        );
        add.Add(Links, Points, Road, Direction, FromPostmile, ToPostmile);
        add.Add(Speed, LanesBlocked, Lanes, Start, End, NewId, Description);
        var cancel = Changing("cancel", "End an incident now.", "cancel crash-17 --network la", Cancel);
        cancel.Arguments.Add(Id);
        var list = Output.Command("list", "List the present and future incidents.", "incidents list --network la");
        list.Add(All, Output.JsonOption);
        StateOptions.AddTo(list);
        list.SetAction(ListAsync);
        var command = Output.Command(
            "incidents",
            "Report, cancel and list closures and slow-downs.",
            "incidents add --link 10E-05 --speed-kph 15 --network la"
        );
        Array.ForEach([add, cancel, list], command.Subcommands.Add);
        return command;
    }

    private static Command Changing(string name, string summary, string example, Reports reports)
    {
        var command = Output.Command(name, summary, $"incidents {example}");
        StateOptions.AddTo(command);
        KafkaOptions.AddTo(command);
        command.Options.Add(Output.JsonOption);
        command.SetAction(
            async (parsed, cancellation) =>
                Print(
                    parsed,
                    KafkaOptions.InPlaceOfStore(parsed) is { } kafka
                        ? await SendAsync(parsed, kafka, reports, cancellation)
                        : await StoreAsync(parsed, reports, cancellation)
                )
        );
        return command;
    }

    private static IEnumerable<IncidentMessage> Add(ParseResult parsed, RoadNetwork network, Instant? now)
    {
        var zone = network.TimeZone;
        var start = TimeOf(Start, now - Duration.FromHours(12));
        var links = parsed.GetValue(Links) ?? [];
        var points = Array.ConvertAll(parsed.GetValue(Points) ?? [], PointOf);
        if (new[] { links is [], points is [], parsed.GetValue(FromPostmile) is null }.Count(lacks => !lacks) != 1)
        {
            throw new BadInputException("Say where it is in one way: --link, --point, or --road and --from-postmile.");
        }

        yield return new IncidentMessage
        {
            IncidentId = parsed.GetValue(NewId) ?? Keys.NewRevision()[..8],
            Links = links is [] ? null : [.. links.Select(link => network[network.LinkNamed(link)].Id)],
            Lon = points is [[var east, _]] ? east : null,
            Lat = points is [[_, var north]] ? north : null,
            Line = points.Length > 1 ? points : null,
            Road = parsed.GetValue(Road),
            Direction = parsed.GetValue(Direction),
            FromPostmile = parsed.GetValue(FromPostmile),
            ToPostmile = parsed.GetValue(ToPostmile),
            LanesBlocked = parsed.GetValue(LanesBlocked),
            Lanes = parsed.GetValue(Lanes),
            SpeedKph = parsed.GetValue(Speed),
            Start = start?.InLocal(zone),
            End = TimeOf(End, start ?? now)?.InLocal(zone),
            Description = parsed.GetValue(Description),
        };

        // A time of day alone is the nearest one for a start, and the next one for an end.
        Instant? TimeOf(Option<string> option, Instant? after) =>
            parsed.GetValue(option) switch
            {
                null => null,
                var text when after is null && !text.Contains('-') => throw new BadInputException(
                    $"With --kafka the event time is not known here, so {option.Name} needs a date too."
                ),
                var text => IsoTime.ParseNext(text, zone, after.GetValueOrDefault()),
            };
    }

    private static double[] PointOf(string text) =>
        text.Split(',') is [var x, var y]
        && double.TryParse(x, CultureInfo.InvariantCulture, out var east)
        && double.TryParse(y, CultureInfo.InvariantCulture, out var north)
            ? [east, north]
            : throw new BadInputException($"--point takes LON,LAT, such as -118.41,34.03, not {UserText.Quote(text)}.");

    private static IEnumerable<IncidentMessage> Cancel(ParseResult parsed, RoadNetwork network, Instant? now) =>
        [new IncidentMessage { IncidentId = parsed.GetRequiredValue(Id), Cancelled = true }];

    private static async Task<List<IncidentMessage>> StoreAsync(
        ParseResult parsed,
        Reports reports,
        CancellationToken cancellation
    )
    {
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        var store = session.Store;
        var stored = new List<IncidentMessage>();
        var head = await store.Metadata.ReadAsync();
        if (head.Network is null)
        {
            await store.Format.ClaimAsync(historyDays: null);
        }

        var now = await StoredTraffic.SteadyNowAsync(store);
        foreach (var report in reports(parsed, store.Network, now))
        {
            var (settled, rejection) = await store.Incidents.ApplyAsync(report, now);
            stored.Add(IncidentReports.InWords(settled ?? throw IncidentReports.Refusal(rejection!), store.Network));
        }

        return stored;
    }

    private static async Task<List<IncidentMessage>> SendAsync(
        ParseResult parsed,
        KafkaAddress kafka,
        Reports reports,
        CancellationToken cancellation
    )
    {
        var network = NetworkOptions.Network(parsed);
        var options = StateOptions.Defaults(parsed) with { Patience = TimeSpan.FromSeconds(10) };
        var sent = reports(parsed, network, null)
            .Select(report => IncidentReports.Place(report, network))
            .Select(placed => placed.Value ?? throw IncidentReports.Refusal(placed.Rejection!))
            .ToList();
        using var broker = await KafkaOptions.JoinAsync(kafka, options, topics => [topics.Incidents]);
        var outages = new Outages(options, NullLogger<Outages>.Instance);
        using var publisher = new Publisher(broker, options, outages) { FailsOnRefusal = true };
        sent.ForEach(report =>
            publisher.Send(
                broker.Topics.Incidents,
                report.IncidentId,
                report,
                MessageJson.Default.IncidentMessage,
                cancellation
            )
        );
        publisher.Flush(cancellation);
        return sent.ConvertAll(report => IncidentReports.InWords(report, network));
    }

    private static async Task ListAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        var store = session.Store;
        var now = await StoredTraffic.SteadyNowAsync(store);
        var shown = (await store.Incidents.ReadAsync()).Where(incident =>
            parsed.GetValue(All) || IncidentReports.IsPending(incident, now)
        );
        Print(parsed, [.. shown.Select(incident => IncidentReports.Shown(incident, store.Network))]);
    }

    private static void Print(ParseResult parsed, List<IncidentMessage> incidents) =>
        Output.Print(parsed, new { Incidents = incidents }, _ =>
            Console.WriteLine(
                string.Join(Environment.NewLine, incidents.Select(Describe).DefaultIfEmpty("No incidents."))
            )
        );

    private static string Describe(IncidentMessage incident)
    {
        var what = incident.SpeedKph is { } kph ? $"{kph:0.#} km/h" : "closed";
        var when = incident.Start is { } start ? $" from {start:yyyy-MM-dd HH:mm}" : "";
        var until = incident.End is { } end ? $" until {end:yyyy-MM-dd HH:mm}" : "";
        var state =
            !incident.Cancelled ? $"{what}{when}{until}"
            : incident.End > incident.Start ? $"cancelled; was {what}{when}{until}"
            : "cancelled";
        var links = UserText.Printable(string.Join(' ', incident.Links ?? []), 60);
        var description = UserText.Printable(incident.Description, 80);
        var lanes = incident.LanesBlocked is { } blocked
            ? $"; lanes blocked: {blocked}{(incident.Lanes is { } all ? $" of {all}" : "")}"
            : "";
        var roads = incident is { Cancelled: false, Roads: { } words }
            ? $"{UserText.Printable(string.Join("; ", words))}{lanes}"
            : "";
        return $"{UserText.Printable(incident.IncidentId)}: {links} {state}  {description}".TrimEnd()
            + (roads.Length > 0 ? $"  ({roads})" : "");
    }
}
