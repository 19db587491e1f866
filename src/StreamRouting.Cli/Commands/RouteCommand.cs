using System.CommandLine;
using System.Globalization;
using StreamRouting.Analysis.Policies;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Queries;
using StreamRouting.Queries.Choices;
using StreamRouting.Queries.Routes;
using static StreamRouting.Cli.Shell.ChoiceOptions;

namespace StreamRouting.Cli.Commands;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class RouteCommand
{
    public const string Finds = """
        choices: the ways on that no other beats in both mean and spread
        on-time: the best chance of arriving by the deadline
        each: the best for each criterion alone
        weighted: the least weighted sum, and what it is made of
        strategies: those that no other beats in every criterion
        quickest-path, steadiest-path, reliable-path: the fixed route of least mean, variance, or mean + alpha × sd
        undominated-paths: the fixed routes that no other dominates
        """;

    private static readonly Option<string> Find = TextOption.One(
        "--find",
        "WHAT",
        $"In place of the guidance:\n{Finds}"
    );
    private static readonly Option<string> Algorithm = MethodOption(TimedQuery.Methods);
    private static readonly Option<double?> Alpha = NumberOption.Any(
        "--alpha",
        "A",
        "Minimise the mean plus A standard deviations. By default 1; 0 is the fastest."
    );
    private static readonly Option<string> ArriveBy = TextOption.One(
        "--arrive-by",
        "TIME",
        "Find the latest departure that arrives by then."
    );
    private static readonly Option<double?> Confidence = NumberOption.Any(
        "--confidence",
        "P",
        "How sure --arrive-by must be. By default 0.95."
    );
    private static readonly Option<string> Deadline = TextOption.One(
        "--deadline",
        "TIME",
        "Give the chance of arriving by then."
    );
    private static readonly Option<string> FromLink = TextOption.One(
        "--from-link",
        "LINK",
        "The link on which you reach --from, where turns are banned."
    );

    public static Command Create()
    {
        var command = Output.Command(
            "route",
            "Say which way to go, and how long it will take.",
            "route --from santa-monica --to 5x91 --at 2012-06-05T17:00 --network la --data-dir la-state"
        );
        command.Add(
            From,
            To,
            Heading,
            ToHeading,
            At,
            Alpha,
            ArriveBy,
            Confidence,
            Deadline,
            FromLink,
            Weight,
            Ban,
            VehicleFile,
            DeploymentOptions.Horizon
        );
        command.Add(
            Find,
            Algorithm,
            Epsilon,
            Tail,
            ChoiceOptions.Dominance,
            AsRecorded,
            MaxDetour,
            Budget,
            Output.JsonOption
        );
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    public static string Minutes(double seconds) =>
        (seconds / 60).ToString(seconds < 600 ? "0.0" : "0", CultureInfo.InvariantCulture);

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var question = QuestionOf(parsed);
        var isPlain = question is { Find: null, Method: null };

        // A setting may be there for other questions.
        var typed = parsed
            .CommandResult.Command.Options.Where(option => Settings.IsTyped(parsed, option))
            .Select(option => option.Name);
        if (
            isPlain
            && question.Parameters.Select(each => $"--{each.Name}").Intersect(typed).FirstOrDefault() is { } unused
        )
        {
            throw new BadInputException($"{unused} is used only with --find or --method.");
        }

        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        var network = session.Store.Network;
        var options = DeploymentOptions.Read(parsed, network);
        using var traffic = new StoredTraffic(session.Store);
        var context = new QueryContext(traffic, options.Planning, options.Profiles);
        question = question with { Vehicle = VehicleIn(parsed.GetValue(VehicleFile), network) };
        if (isPlain)
        {
            var trip = await context.PlanAsync(question, cancellation);
            await StateOptions.WarnIfEmptyAsync(session.Store, priorWillDo: true);
            Output.Print(parsed, RouteAnswer.Of(trip, network), answer => Print(answer, trip, network));
            return;
        }

        var choices = await question.AnswerAsync(context, cancellation);
        await StateOptions.WarnIfEmptyAsync(session.Store, priorWillDo: true);
        choices.Notes.ToList().ForEach(Output.Warn);
        Output.Print(parsed, choices, ChoiceReports.Print);
    }

    private static ChoiceQuestion QuestionOf(ParseResult parsed) =>
        new()
        {
            From = parsed.GetValue(From),
            To = parsed.GetValue(To),
            Heading = parsed.GetValue(Heading),
            ToHeading = parsed.GetValue(ToHeading),
            At = parsed.GetValue(At),
            Alpha = parsed.GetValue(Alpha),
            ArriveBy = parsed.GetValue(ArriveBy),
            Confidence = parsed.GetValue(Confidence),
            Deadline = parsed.GetValue(Deadline),
            FromLink = parsed.GetValue(FromLink),
            Weights = parsed.GetValue(Weight),
            Bans = parsed.GetValue(Ban),
            Find = parsed.GetValue(Find),
            Method = parsed.GetValue(Algorithm),
            Epsilon = parsed.GetValue(Epsilon),
            Tail = parsed.GetValue(Tail),
            Dominance = parsed.GetValue(ChoiceOptions.Dominance),
            AsRecorded = parsed.GetValue(AsRecorded),
            MaxDetour = parsed.GetValue(MaxDetour),
            Budget = parsed.GetValue(Budget),
        };

    private static void Print(RouteAnswer answer, Trip trip, RoadNetwork network)
    {
        Console.WriteLine(
            $"{PlaceOf(answer.Origin, answer.From)} to {PlaceOf(answer.Destination, answer.To)}, leaving "
                + $"{answer.Depart:ddd yyyy-MM-dd HH:mm}"
        );
        if (answer.NextLink is null)
        {
            Console.WriteLine("You are already there.");
            return;
        }

        Console.WriteLine(
            $"{Minutes(answer.MeanSeconds)} minutes; 9 trips in 10 take {Minutes(answer.P05Seconds)} to "
                + $"{Minutes(answer.P95Seconds)}."
        );
        if (answer.Deadline is { } deadline)
        {
            var verdict =
                trip.Confidence is not { } sure ? ""
                : answer.LatestDeparture is null ? $"It is too late to be {sure:P0} sure. "
                : $"Leave by {answer.Depart:HH:mm}. ";
            Console.WriteLine($"{verdict}The chance of arriving by {deadline:HH:mm} is {answer.OnTimeProbability:P0}.");
        }

        Console.WriteLine();
        var (unit, metres) = network.SpeedUnit == SpeedUnit.Mph ? ("mi", Speed.MetresPerMile) : ("km", 1000);
        var ways = answer
            .Stretches.Select(
                (stretch, at) =>
                    $"{RoadOf(stretch)} to "
                    + $"{(at == answer.Stretches.Count - 1 && answer.Destination is not null ? "the destination" : NameOf(stretch.To))}"
            )
            .ToList();
        foreach (var (way, stretch) in ways.Zip(answer.Stretches))
        {
            var distance = $"{stretch.Metres / metres, 6:0.0} {unit}";
            var time = $"{Minutes(stretch.MeanSeconds), 5} min";
            Console.WriteLine(
                $"  {way.PadRight(ways.Max(each => each.Length))} {distance} {time}  {stretch.Basis.Replace('_', ' ')}"
            );
        }

        var (live, history, free, simulated) = answer.BasisShares;
        var shares = new (string Name, double Share)[]
        {
            ("live data", live),
            ("history", history),
            ("a simulation", simulated),
            ("free flow", free),
        }
            .Where(each => each.Share >= 0.005)
            .Select(each => $"{each.Name} {each.Share:P0}");
        Console.WriteLine();
        Console.Write(answer.Toll > 0 ? $"Tolls come to {answer.Toll:0.##}. " : "");
        Console.WriteLine($"Next link {UserText.Printable(answer.NextLink)}. Rests on {string.Join(", ", shares)}.");
        Console.WriteLine(
            answer.CalibratedOn switch
            {
                "driven_trips" => "The range was checked against trips that were really driven.",
                "detectors" =>
                    "The range was checked against detectors only. Real drives vary more, above all in town.",
                _ => $"The range is wide: there is too little history ({answer.HistoryDays} days) "
                    + "of detectors or driven trips to calibrate it.",
            }
        );

        // A nameless link goes by its id, and "16 to 8" would read as two nodes.
        string RoadOf(Stretch stretch) =>
            (network.FindLink(stretch.Road) is { } link && network[link].Name is null ? "link " : "")
            + UserText.Printable(stretch.Road);

        string PlaceOf(SnappedPoint? point, string node) =>
            point is null
                ? NameOf(node)
                : $"{UserText.Printable(network[network.LinkNamed(point.Link)].Name ?? $"link {point.Link}")} "
                    + $"({point.SnappedMetres:N0} m from the point given)";

        string NameOf(string node) =>
            UserText.Printable(network[network.NodeNamed(node)].Name is { Length: > 0 } name ? name : node);
    }
}
