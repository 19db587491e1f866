using System.CommandLine;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Cli.Shell;

/// <summary>The options that say where Kafka is.</summary>
internal static class KafkaOptions
{
    private static readonly Option<string> Hosts = TextOption.One(
        "--kafka",
        "HOSTS",
        "Kafka's bootstrap servers, as HOST:PORT with commas between."
    );
    private static readonly Option<string> SettingsFile = TextOption.One(
        "--kafka-config",
        "FILE",
        "A file of librdkafka settings as NAME=VALUE, such as those for SASL and TLS."
    );
    private static readonly Option<string[]> Setting = TextOption.Repeated(
        "--kafka-setting",
        "NAME=VALUE",
        "One such setting. May be repeated."
    );

    private static readonly Option<string> Compression = TextOption.One(
        "--compression",
        "CODEC",
        "Of what is written: none, gzip, snappy, lz4 or zstd. By default none on your own Kafka."
    );
    private static readonly Option<string[]> Topic = TextOption.Repeated(
        "--topic",
        "KIND=NAME",
        "A name of its own for one topic, such as guidance=its.advice. May be repeated."
    );
    private static readonly Option<int?> Replicas = NumberOption.AnyWhole(
        "--replication-factor",
        "N",
        "Of each topic that is created. By default 3, or what the cluster has or allows."
    );
    private static readonly Option<string> Sources = TextOption.One(
        "--sources",
        "FILE",
        "A JSON list of other topics of readings, with their fields and units."
    );
    private static readonly Option<string> Registry = TextOption.One(
        "--schema-registry",
        "URL",
        "A Confluent Schema Registry. Its login goes with Kafka's settings, under names that begin schema.registry."
    );
    private static readonly Option<string> GuidanceFormat = TextOption.One(
        "--guidance-format",
        "FORMAT",
        "avro or json-schema, to write guidance to a second topic through the registry."
    );

    public static void AddTo(Command command) => command.Add(Hosts, SettingsFile, Setting, Topic);

    /// <summary>For a command that creates topics and writes much.</summary>
    public static void AddWritingTo(Command command) => command.Add(Replicas, Compression);

    public static void AddSourcesTo(Command command) => command.Add(Sources, Registry, GuidanceFormat);

    /// <summary>Adds whichever of these options the command has.</summary>
    public static PipelineOptions WithTopics(this PipelineOptions options, ParseResult parsed) =>
        options with
        {
            TopicNames = (parsed.GetValue(Topic) ?? [])
                .Select(text => text.Split('=', 2, StringSplitOptions.TrimEntries))
                .GroupBy(parts => parts[0])
                .ToDictionary(kind => kind.Key, kind => kind.Last().ElementAtOrDefault(1) ?? ""),
            ReplicationFactor = parsed.GetValue(Replicas),
            Sources = parsed.GetValue(Sources) is { } path ? TopicSource.ListIn(path) : [],
            SchemaRegistry = PipelineOptions.RegistryAt(
                parsed.GetValue(Registry),
                AllSettings(parsed).Where(IsOfRegistry)
            ),
            GuidanceFormat = PipelineOptions.FormatNamed(parsed.GetValue(GuidanceFormat)),
        };

    /// <summary>Null where the user named no Kafka.</summary>
    public static KafkaAddress? Address(ParseResult parsed) =>
        parsed.GetValue(Hosts) is { } hosts
            ? !KafkaAddress.IsHostList(hosts)
                ? throw new BadInputException("--kafka takes HOST:PORT. Give a login with --kafka-config.")
                : new KafkaAddress(hosts, Settings(parsed))
            : null;

    /// <summary>
    /// For a command that writes either to Kafka or to a store. Null also where the store is named more strongly.
    /// </summary>
    public static KafkaAddress? InPlaceOfStore(ParseResult parsed)
    {
        if (
            StateOptions.Stores.Any(store => Shell.Settings.Beats(parsed, store, Hosts))
            || Address(parsed) is not { } address
        )
        {
            return null;
        }

        foreach (var store in StateOptions.Stores.Where(store => Shell.Settings.IsTyped(parsed, store)))
        {
            Output.Warn($"{store.Name} is not used, because --kafka is given.");
        }

        return address;
    }

    /// <summary>Connects and creates the missing topics. It does not wait for a Kafka that is away.</summary>
    public static Task<Broker> ConnectAsync(KafkaAddress address, PipelineOptions options) =>
        ConnectAsync(address, options, broker => broker.PrepareAsync(Output.Warn));

    /// <summary>The same for a client of a few topics, which must be there already.</summary>
    public static Task<Broker> JoinAsync(
        KafkaAddress address,
        PipelineOptions options,
        Func<Topics, string[]> needed
    ) => ConnectAsync(address, options, broker => broker.FindAsync(needed(broker.Topics)));

    private static async Task<Broker> ConnectAsync(
        KafkaAddress address,
        PipelineOptions options,
        Func<Broker, Task> prepare
    )
    {
        var broker = new Broker(address, options);
        try
        {
            await prepare(broker);
            return broker;
        }
        catch
        {
            broker.Dispose();
            throw;
        }
    }

    public static Dictionary<string, string> Settings(ParseResult parsed)
    {
        var settings = AllSettings(parsed).Where(setting => !IsOfRegistry(setting)).ToDictionary();
        if (parsed.GetValue(Compression) is { } codec)
        {
            settings["compression.type"] = codec is "none" or "gzip" or "snappy" or "lz4" or "zstd"
                ? codec
                : throw new BadInputException(
                    $"--compression takes none, gzip, snappy, lz4 or zstd, not {UserText.Quote(codec)}."
                );
        }

        return settings;
    }

    private static bool IsOfRegistry(KeyValuePair<string, string> setting) =>
        setting.Key.StartsWith("schema.registry.", StringComparison.Ordinal);

    private static Dictionary<string, string> AllSettings(ParseResult parsed)
    {
        var path = parsed.GetValue(SettingsFile);
        var lines =
            path is null ? []
            : File.Exists(path) ? File.ReadAllLines(path)
            : throw new BadInputException($"There is no file {path}.");
        var settings = new Dictionary<string, string>();
        foreach (var (index, line) in lines.Concat(parsed.GetValue(Setting) ?? []).Select(line => line.Trim()).Index())
        {
            if (line.Split('=', 2, StringSplitOptions.TrimEntries) is [[not '#', ..] name, var value])
            {
                settings[name] = value;
            }
            else if (line is not ("" or ['#', ..]))
            {
                // The line is not shown, because it may be a password.
                throw path is not null && index < lines.Length
                    ? BadInputException.At(path, index + 1, "a setting is written NAME=VALUE.")
                    : new BadInputException("--kafka-setting takes NAME=VALUE.");
            }
        }

        return settings;
    }
}
