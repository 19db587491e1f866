using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.RegularExpressions;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Cli.Tests.Pipeline;

public sealed partial class ServeTests
{
    private const string Secret = "s3cret-0f-the-test";

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Commands_work_while_serve_has_the_folder_open_and_all_survives_a_kill()
    {
        using var town = new Example();
        string export;
        using (var serve = await Served.ReadyAsync(town.State))
        {
            _ = (
                await Tool.RunAsync(
                    "replay",
                    Example.Readings,
                    "--network",
                    Example.Network,
                    "--kafka",
                    await serve.KafkaAsync()
                )
            ).Text;
            var status = await serve.CaughtUpAsync();

            Assert.Equal(("2025-09-23T07:20:00+00:00", 20), (status.Text("last_reading"), status.Number("readings")));
            Assert.Equal("home-south", (await town.RunAsync(Example.Trip)).Json.Text("next_link"));
            Assert.Equal("home-south", (await serve.GetAsync("/route?from=home&to=work")).Text("next_link"));
            await serve.StatusAsync(later =>
                later.GetProperty("event_time").GetDateTimeOffset()
                > status.GetProperty("event_time").GetDateTimeOffset()
            );
            export = (await town.RunAsync("export")).Text;
        }

        Assert.Contains("north-work,weekday,07:00", export);
        Assert.Equal(export, (await town.RunAsync("export")).Text);
    }

    [Fact]
    public async Task Serve_takes_in_a_replay_into_its_folder_and_a_replay_that_it_refuses_fails()
    {
        using var town = await new Example().ReplayedAsync();
        using var serve = await Served.ReadyAsync(town.State);
        var old = town.Folder.Write("old.csv", "time,s1,s2\n2020-01-01 07:20,50,50\n");

        _ = (await town.RunAsync("replay", town.Folder.Write("mended.csv", "time,s1,s2\n2025-09-23 07:20,3,3\n"))).Text;
        var refused = await Tool.RunAsync(
            "replay",
            old,
            "--network",
            Example.Network,
            "--kafka",
            await serve.KafkaAsync()
        );

        await Eventually.TrueAsync(async () =>
            (await serve.GetAsync("/route?from=home&to=work")).Text("next_link") == "home-north"
        );
        Assert.Contains("before the history window", refused.Refusal);
    }

    [Fact]
    public async Task The_pipeline_runs_on_three_mock_brokers_of_another_program()
    {
        string[] mock = ["-C", "-b", $"127.0.0.1:{Programs.FreePort()}", "-X", "test.mock.num.brokers=3", "-t", "idle"];
        using var kcat = new Served(new ProcessStartInfo(Programs.Require("kcat"), mock));
        var kafka = (await kcat.LineAsync("replaced with ")).Split(' ')[^1];
        using var town = new Example();
        using var serve = await Served.ReadyAsync([.. town.State, "--kafka", kafka]);

        _ = (
            await Tool.RunAsync(
                "replay",
                Example.Readings,
                "--network",
                Example.Network,
                "--kafka",
                kafka,
                "--speed",
                "1200"
            )
        ).Text;

        Assert.Equal(20, (await serve.CaughtUpAsync()).Number("readings"));
        Assert.Equal("home-south", (await serve.GetAsync("/route?from=home&to=work")).Text("next_link"));
    }

    [Fact]
    public async Task Watch_creates_no_topic()
    {
        using var broker = new DevelopmentBroker();

        var refusal = (await Tool.RunAsync("watch", "--kafka", broker.Address)).Refusal;

        Assert.Contains("shows no topic streamrouting.guidance", refusal);
        using var admin = new StreamRouting.Pipeline.Kafka.KafkaAddress(broker.Address).Admin();
        Assert.Empty(admin.GetMetadata(TimeSpan.FromSeconds(30)).Topics);
    }

    [Fact]
    public async Task Options_that_a_running_Kafka_makes_idle_are_warned_of()
    {
        using var town = new Example();
        using var broker = new DevelopmentBroker().WithTopics(new PipelineOptions { Partitions = 2 });
        using var serve = await Served.ReadyAsync([.. town.State, "--kafka", broker.Address, "--partitions", "3"]);

        var replay = await town.RunAsync(
            "replay",
            Example.Readings,
            "--kafka",
            broker.Address,
            "--slot-minutes",
            "15",
            "--json"
        );

        Assert.Contains(
            "streamrouting.readings has 2",
            await serve.LineAsync("--partitions 3 does not change topics that exist")
        );
        Assert.Equal(20, replay.Json.Number("readings"));
        Assert.Contains("With --kafka, --slot-minutes does not change what is stored", replay.Error);
        Assert.Contains("--data-dir is not used, because --kafka is given", replay.Error);
    }

    [Fact]
    public async Task SIGTERM_stores_what_the_embedded_broker_still_holds()
    {
        using var town = new Example();
        using var serve = await Served.ReadyAsync(town.State);
        using (var publisher = new Client.TrafficPublisher(await serve.KafkaAsync()))
        {
            var times = Enumerable
                .Range(0, 288)
                .Select(at => new DateTimeOffset(2025, 9, 23, 0, 0, 0, TimeSpan.Zero).AddMinutes(5 * at));
            await Task.WhenAll(
                times.Select(time =>
                    publisher.PublishReadingAsync(
                        new()
                        {
                            SensorId = "n1",
                            Time = time,
                            SpeedKph = 40 + time.Minute,
                        },
                        Cancellation
                    )
                )
            );
        }

        await serve.StopAsync();

        Assert.Equal(
            48,
            (await town.RunAsync("export"))
                .Text.Split('\n')
                .Where(row => row.EndsWith(",6", StringComparison.Ordinal))
                .DistinctBy(row => row.Split(',')[2])
                .Count()
        );
    }

    [Fact]
    public async Task SIGTERM_ends_the_process_while_the_broker_is_away_and_a_restart_misses_nothing()
    {
        using var town = new Example();
        using var broker = new DevelopmentBroker().WithTopics(new PipelineOptions());
        using var serve = await Served.ReadyAsync([.. town.State, "--kafka", broker.Address]);
        serve.Process.Signal("STOP");
        using (var publisher = new Client.TrafficPublisher(broker.Address))
        {
            await publisher.PublishReadingAsync(
                new()
                {
                    SensorId = "n1",
                    Time = new(2025, 9, 23, 8, 0, 0, TimeSpan.Zero),
                    SpeedKph = 38,
                },
                Cancellation
            );
        }

        broker.SetReachable(false);
        serve.Process.Signal("CONT");
        await serve.LineAsync($"Kafka at {broker.Address} does not answer");
        await serve.StopAsync();
        broker.SetReachable(true);

        using var again = await Served.ReadyAsync([.. town.State, "--kafka", broker.Address]);
        await again.CaughtUpAsync();
        Assert.Contains("home-north,weekday,08:00,360,1,1", (await town.RunAsync("export")).Text);
    }

    [Fact]
    public async Task Serve_waits_for_Redis_and_is_alive_but_not_ready_meanwhile()
    {
        using var redis = new RedisServer();
        using var serve = await Served.ListeningAsync(
            "--network",
            Example.Network,
            "--redis",
            redis.Address,
            "--log-format",
            "json"
        );

        var line = JsonElement.Parse(await serve.LineAsync("does not answer"));

        Assert.Equal(2, line.Number("EventId"));
        Assert.Equal(
            (200, 503, 503),
            (
                await StatusOfAsync(serve, "/health/live"),
                await StatusOfAsync(serve, "/health/ready"),
                await StatusOfAsync(serve, "/status")
            )
        );
        await redis.StartAsync();
        Assert.Equal(redis.Address, (await serve.CaughtUpAsync()).Text("redis"));
    }

    [Fact]
    public async Task Redis_is_reached_over_TLS_with_a_password_and_no_secret_is_shown()
    {
        using var town = new Example();
        var (certificate, key) = SelfSigned(town.Folder);
        using var redis = await new RedisServer(port =>
            [
                "--port",
                "0",
                "--tls-port",
                $"{port}",
                "--tls-cert-file",
                certificate,
                "--tls-key-file",
                key,
                "--tls-auth-clients",
                "no",
                "--requirepass",
                Secret,
            ]
        ).StartAsync();
        string[] state = ["--network", Example.Network, "--redis-ca", certificate, "--redis"];

        using var serve = await Served.ReadyAsync([
            .. state,
            $"rediss://:{Secret}@{redis.Address}",
            "--api-key",
            Secret,
            "--kafka-setting",
            $"sasl.password={Secret}",
            "--log-level",
            "debug",
        ]);
        var right = await Tool.RunAsync([
            "replay",
            Example.Readings,
            .. state,
            redis.Address,
            "--redis-password",
            Secret,
            "--json",
        ]);
        var wrong = await Tool.RunAsync(["export", .. state, $"{redis.Address},password=not-{Secret}"]);
        var untrusted = await Tool.RunAsync(
            "export",
            "--network",
            Example.Network,
            "--redis",
            $"rediss://:{Secret}@{redis.Address}"
        );

        Assert.Equal((20, 1, 1), (right.Json.Number("readings"), wrong.ExitCode, untrusted.ExitCode));
        Assert.Contains("check the password", wrong.Error);
        Assert.DoesNotContain(
            Secret,
            $"{await serve.CaughtUpAsync()}{await serve.Http.GetStringAsync("/metrics", Cancellation)}"
                + $"{serve.Output}{right.Output}{right.Error}{wrong.Error}{untrusted.Error}"
        );
    }

    [Fact]
    public async Task Kafka_settings_reach_the_client_and_their_secrets_reach_no_error()
    {
        using var town = new Example();
        using var broker = new DevelopmentBroker();
        var login = town.Folder.Write(
            "kafka.properties",
            $"# A login\nsecurity.protocol=SASL_PLAINTEXT\nsasl.mechanism = PLAIN\nsasl.username=me\nsasl.password={Secret}\n"
        );

        var refused = await Tool.RunAsync("watch", "--kafka", broker.Address, "--kafka-config", login);
        var unknown = await Tool.RunAsync(
            "watch",
            "--kafka",
            broker.Address,
            "--kafka-setting",
            $"sasl.pasword={Secret}"
        );

        // The development broker has no SASL, so its refusal shows that the client asked for it.
        Assert.Contains("SASL", refused.Error);
        Assert.Contains("sasl.pasword", unknown.Refusal);
        Assert.DoesNotContain(Secret, refused.Error + unknown.Error);
    }

    [Fact]
    public async Task The_dashboard_and_the_alerts_ask_only_for_metrics_that_exist()
    {
        using var town = await new Example().ReplayedAsync();
        using var serve = await Served.ReadyAsync(town.State);
        var later = town.Folder.Write("later.csv", "time,n1,n2\n2025-09-23 07:25,50,900\n");
        _ = (
            await Tool.RunAsync("replay", later, "--network", Example.Network, "--kafka", await serve.KafkaAsync())
        ).Text;

        // These appear with the first loss, with enough history to calibrate, and with the first drives.
        var wanted = Directory
            .GetFiles(Path.Combine(Repository.Root, "deploy", "monitoring"))
            .SelectMany(path => MetricName().Matches(File.ReadAllText(path)))
            .Select(match => match.Value)
            .Except(["streamrouting_lost_total", "streamrouting_coverage"])
            .Where(name => name is not ("streamrouting_drift" or "streamrouting_promises_total"))
            .ToList();

        Assert.True(wanted.Count >= 10);
        await Eventually.TrueAsync(async () =>
            await serve.Http.GetStringAsync("/metrics") is var page
            && wanted.TrueForAll(name => page.Contains($"\n{name}{{", StringComparison.Ordinal))
        );
    }

    [Fact]
    public async Task Requests_over_the_rate_limit_are_refused_but_probes_are_not()
    {
        using var town = new Example();
        using var serve = await Served.ListeningAsync([.. town.State, "--rate-limit", "2", "--role", "gateway"]);

        await Eventually.TrueAsync(async () =>
            (
                await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => StatusOfAsync(serve, "/route?from=home&to=work")))
            ).Contains(429)
        );

        Assert.All(
            await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => StatusOfAsync(serve, "/health/live"))),
            status => Assert.Equal(200, status)
        );
    }

    [Fact]
    public async Task A_disk_that_fills_up_is_an_error_and_spoils_nothing_stored()
    {
        using var town = await new Example().ReplayedAsync();
        var before = (await town.RunAsync(Example.Trip)).Text;
        var rows = Enumerable
            .Range(0, 40 * 288)
            .Select(at => $"{new DateTime(2025, 8, 1).AddMinutes(5 * at):s},{30 + (at % 50)},{40 + (at % 30)}");
        var replay = Tool.Command([
            "replay",
            town.Folder.Write("month.csv", $"time,n1,n2\n{string.Join('\n', rows)}"),
            .. town.State,
        ]);

        // A limit on the size of files stands in for the disk. The runtime's own double mapping of code would hit it
        // first.
        var limited = new ProcessStartInfo(
            Programs.Require("sh"),
            ["-c", "trap '' XFSZ; ulimit -f 128; exec \"$@\"", "sh", replay.FileName, .. replay.ArgumentList]
        );
        limited.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        var run = await Tool.RunAsync(limited);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("disk", run.Error);
        Assert.Equal(
            JsonElement.Parse(before).Text("next_link"),
            (await town.RunAsync(Example.Trip)).Json.Text("next_link")
        );
    }

    private static async Task<int> StatusOfAsync(Served serve, string path)
    {
        using var response = await serve.Http.GetAsync(path);
        return (int)response.StatusCode;
    }

    private static (string Certificate, string Key) SelfSigned(TempFolder folder)
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(true, false, 0, true));
        using var certificate = request.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );
        return (
            folder.Write("redis.crt", certificate.ExportCertificatePem()),
            folder.Write("redis.key", key.ExportPkcs8PrivateKeyPem())
        );
    }

    [GeneratedRegex(@"\b(streamrouting|dotnet)_\w+")]
    private static partial Regex MetricName();
}
