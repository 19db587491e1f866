using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Gateway;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Cli.Commands;

internal static class ServeCommand
{
    public static readonly Option<string[]> Role = new("--role")
    {
        HelpName = "ROLE",
        Description = "Any of locate, aggregate, plan and gateway. By default all.",
        AllowMultipleArgumentsPerToken = true,
    };

    private static readonly Option<string> ApiKey = TextOption.One(
        "--api-key",
        "TEXT",
        "Needed for every HTTP request that changes state. Better given as STREAMROUTING_API_KEY."
    );
    private static readonly Option<int?> RateLimit = NumberOption.AnyWhole(
        "--rate-limit",
        "N",
        $"Requests a second from one address. By default {GatewayOptions.DefaultRateLimit}."
    );

    private static readonly Option<int?> MaxSubscribers = NumberOption.AnyWhole(
        "--max-subscribers",
        "N",
        $"Of server-sent events. By default {GatewayOptions.DefaultMaxSubscribers}."
    );
    private static readonly Option<string> AllowOrigins = TextOption.One(
        "--allow-origins",
        "SITES",
        "Sites whose pages may read from the API, with ; between, or * for any. By default none."
    );

    private static readonly Option<string> Tiles = TextOption.One(
        "--tiles",
        "URL",
        "Base tiles for the map, with {z}, {x} and {y}. By default none."
    );
    private static readonly Option<string> TilesCredit = TextOption.One(
        "--tiles-credit",
        "TEXT",
        "The credit that the tiles' provider asks for."
    );

    public static Option<string> Urls { get; } =
        TextOption.One(
            "--urls",
            "URL",
            $"Where to listen, with ; between several. By default {GatewayOptions.DefaultUrl}."
        );

    public static Command Create()
    {
        var command = Output.Command(
            "serve",
            "Run the workers and the HTTP gateway with its map.",
            "serve --network la --data-dir la-state"
        );
        StateOptions.AddTo(command);
        KafkaOptions.AddTo(command);
        KafkaOptions.AddWritingTo(command);
        KafkaOptions.AddSourcesTo(command);
        command.Add(TraceExport.Endpoint);
        command.Add(Role, Urls, ApiKey, RateLimit, MaxSubscribers, AllowOrigins, Tiles, TilesCredit, Output.JsonOption);
        DeploymentOptions.AddHistoryTo(command);
        DeploymentOptions.AddFeedsTo(command);
        DeploymentOptions.AddPlanningTo(command);
        Logging.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    /// <summary>Waits for a signal, or throws the reason why a worker died.</summary>
    public static async Task UntilStoppedAsync(RunningPipeline pipeline, Task work, CancellationToken stop)
    {
        try
        {
            await pipeline.Context.Health.WhileAliveAsync(work);
            await pipeline.Context.Health.Failed.WaitAsync(stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Being told to stop is the normal end.
        }
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        // System.CommandLine waits for a command to end after a signal only once it has been given the command's task.
        await Task.Yield();
        var network = NetworkOptions.Network(parsed);
        var options = DeploymentOptions.Read(parsed, network) with { Roles = RolesOf(parsed), Serves = true };
        var gateway = new GatewayOptions
        {
            // Workers on one machine must not all want the gateway's port.
            Urls = parsed.GetValue(Urls)
                ?? (options.Roles.HasFlag(Roles.Gateway) ? GatewayOptions.DefaultUrl : GatewayOptions.AnyFreePort),
            ApiKey = parsed.GetValue(ApiKey),
            RateLimit = parsed.GetValue(RateLimit) ?? GatewayOptions.DefaultRateLimit,
            MaxSubscribers = parsed.GetValue(MaxSubscribers) ?? GatewayOptions.DefaultMaxSubscribers,
            AllowOrigins = parsed.GetValue(AllowOrigins),
            Tiles = parsed.GetValue(Tiles),
            TilesCredit = parsed.GetValue(TilesCredit),
            Corridors = StateOptions.Corridors(parsed, network),
            Segments = StateOptions.Segments(parsed, network),
        }.Checked();
        var given = KafkaOptions.Address(parsed);
        using var traces = TraceExport.Start(parsed);
        await using var session = await StateOptions.OpenAsync(parsed, network, options, FolderUse.Serve, stop);
        using var embedded = given is null ? new DevelopmentBroker().WithTopics(options) : null;
        var kafka = given ?? new KafkaAddress(embedded!.Address, KafkaOptions.Settings(parsed)) { IsEmbedded = true };
        await using var pipeline = await GatewayHost.StartAsync(
            gateway,
            options,
            session.Store,
            kafka,
            Logging.Of(parsed)
        );
        var url = pipeline.Url();
        var addresses = new Addresses(url, kafka.Bootstrap, session.Store.Redis.Address.ToString());
        Output.Print(parsed, addresses, _ =>
            Console.WriteLine($"Listening on {url}, with Kafka at {addresses.Kafka} and Redis at {addresses.Redis}.")
        );
        await UntilStoppedAsync(pipeline, Task.CompletedTask, stop);
        if (
            !await pipeline.Service.TryDrainBeforeStopAsync(
                brokerIsEmbedded: embedded is not null,
                CancellationToken.None
            )
        )
        {
            const string Unfinished = "Stopping before everything in hand was stored; send the latest readings again.";
            if (embedded is not null && await pipeline.Context.Broker.LagAsync() > 0)
            {
                throw new IOException($"{Unfinished} Those that HTTP acknowledged are safe.");
            }

            Output.Warn(Unfinished);
        }

        return 0;
    }

    public static Roles RolesOf(ParseResult parsed) =>
        parsed.GetValue(Role) is { Length: > 0 } names
            ? names
                .SelectMany(list => list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries))
                .DefaultIfEmpty("")
                .Select(RoleOf)
                .Aggregate((a, b) => a | b)
            : Roles.All;

    private static Roles RoleOf(string name) =>
        name.All(char.IsLetter) && Enum.TryParse<Roles>(name, ignoreCase: true, out var role)
            ? role
            : throw new BadInputException(
                $"--role takes locate, aggregate, plan or gateway, not {UserText.Quote(name)}."
            );

    private sealed record Addresses(string Url, string Kafka, string Redis);
}
