using System.CommandLine;
using StreamRouting.Client;
using StreamRouting.Formats.Files;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Shell;

/// <summary>The options that say where a network's stored state is.</summary>
internal static class StateOptions
{
    public static readonly Option<string> Folder = TextOption
        .One("--data-dir", "DIR", $"Where the embedded Redis keeps its files. By default ./{DataFolder.DefaultPath}.")
        .Reads(
            folder => InputPaths.Existing(Path.Combine(folder, "garnet")).Append(Path.Combine(folder, "lock")),
            DataFolder.DefaultPath
        );
    private static readonly Option<string> Redis = TextOption.One(
        "--redis",
        "HOST:PORT",
        "A Redis of your own, in place of the embedded one. Also a redis:// or rediss:// URL."
    );
    private static readonly Option<string> Password = TextOption.One(
        "--redis-password",
        "TEXT",
        "Better given as STREAMROUTING_REDIS_PASSWORD, which other users cannot see."
    );
    private static readonly Option<string> Authority = TextOption.One(
        "--redis-ca",
        "FILE",
        "Use TLS, and trust this certificate authority."
    );

    public static Option<string> Prefix { get; } =
        TextOption.One("--prefix", "NAME", $"Begins the names of topics and keys. By default {Topics.DefaultPrefix}.");

    /// <summary>The options that each name a store.</summary>
    public static IReadOnlyList<Option> Stores { get; } = [Folder, Redis];

    public static void AddTo(Command command)
    {
        NetworkOptions.AddTo(command);
        command.Add(Folder);
        AddRedisTo(command);
    }

    public static void AddRedisTo(Command command) => command.Add(Redis, Password, Authority, Prefix);

    /// <summary>Null where the embedded one is to be used.</summary>
    public static RedisAddress? OwnRedis(ParseResult parsed) =>
        RedisOf(parsed) is { } redis
            ? new RedisAddress(redis, parsed.GetValue(Password), parsed.GetValue(Authority))
            : null;

    /// <summary>The default settings, under the user's prefix.</summary>
    public static PipelineOptions Defaults(ParseResult parsed) =>
        new PipelineOptions { Prefix = parsed.GetValue(Prefix) ?? Topics.DefaultPrefix }
            .WithTopics(parsed)
            .Checked();

    public static IReadOnlyList<Core.Reliability.Corridor> Corridors(
        ParseResult parsed,
        Core.Networks.RoadNetwork network
    ) => Formats.Corridors.CorridorFile.In(parsed.GetValue(NetworkOptions.Folder)!, network);

    public static IReadOnlyList<Core.Reliability.ReportingSegment> Segments(
        ParseResult parsed,
        Core.Networks.RoadNetwork network
    ) => Formats.Corridors.SegmentFile.In(parsed.GetValue(NetworkOptions.Folder)!, network, Output.Note);

    /// <summary>A mistyped folder or prefix is an empty store, which should not pass unremarked.</summary>
    public static async Task WarnIfEmptyAsync(Store store, bool priorWillDo = false)
    {
        if (await store.Metadata.ReadAsync() is { Days.Count: 0 } head && !(priorWillDo && head.Prior is not null))
        {
            Output.Warn("The store holds no readings. `replay` adds some; or check --data-dir, --redis and --prefix.");
        }
    }

    public static void Warn(StoreMismatch differs)
    {
        if (differs.Network)
        {
            Output.Warn(
                "The network differs from the one last used with this store. "
                    + (differs.History ?? "Links that kept their ids keep their history.")
            );
        }

        if (differs.Holidays)
        {
            Output.Warn(
                "The holidays differ from those last used with this store. `serve` and `replay` remember theirs."
            );
        }
    }

    /// <summary>Opens the store for a short command, which does not wait for a Redis that is away.</summary>
    public static Task<StoreSession> OpenAsync(
        ParseResult parsed,
        CancellationToken cancellation,
        PipelineOptions? options = null
    ) => OpenAsync(parsed, NetworkOptions.Network(parsed), cancellation, options);

    /// <summary>False where opening the store would only create it.</summary>
    public static bool MayHoldReadings(ParseResult parsed) =>
        RedisOf(parsed) is not null || Directory.Exists(parsed.GetValue(Folder) ?? DataFolder.DefaultPath);

    /// <summary>False where the store is just the default folder.</summary>
    public static bool IsNamed(ParseResult parsed) => (parsed.GetValue(Redis) ?? parsed.GetValue(Folder)) is not null;

    /// <summary>A caller that will leave another network's store unused needs no warning of it.</summary>
    public static async Task<StoreSession> OpenAsync(
        ParseResult parsed,
        Core.Networks.RoadNetwork network,
        CancellationToken cancellation,
        PipelineOptions? options = null,
        bool onlyIfOwn = false
    )
    {
        var session = await OpenAsync(parsed, network, options ?? Defaults(parsed), FolderUse.Brief, cancellation);
        try
        {
            var differs = await session.Store.Format.CheckAsync();
            Warn(onlyIfOwn && differs.Network ? default : differs);
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    public static async Task<StoreSession> OpenAsync(
        ParseResult parsed,
        Core.Networks.RoadNetwork network,
        PipelineOptions options,
        FolderUse use,
        CancellationToken cancellation
    )
    {
        var calendar = NetworkOptions.Calendar(parsed, network);
        if (OwnRedis(parsed) is not { } redis)
        {
            var folder = await DataFolder.OpenAsync(
                parsed.GetValue(Folder) ?? DataFolder.DefaultPath,
                use,
                Output.Note,
                options.Time,
                cancellation
            );
            return new StoreSession(folder, network, calendar, options);
        }

        if (
            parsed.GetValue(Folder) is not null
            && (Settings.IsTyped(parsed, Folder) || !Settings.Beats(parsed, Redis, Folder))
        )
        {
            Output.Warn("--data-dir is not used, because --redis is given.");
        }

        return new StoreSession(redis, network, calendar, options);
    }

    private static string? RedisOf(ParseResult parsed) =>
        Settings.Beats(parsed, Folder, Redis) ? null : parsed.GetValue(Redis);
}
