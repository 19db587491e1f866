using System.CommandLine;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Pipeline.Checks;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Commands;

internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = Output.Command(
            "doctor",
            "Check that your Kafka and Redis will do, and say what to ask for if not.",
            "doctor --network la --kafka broker:9092 --redis cache:6379"
        );
        NetworkOptions.AddTo(command);
        StateOptions.AddRedisTo(command);
        KafkaOptions.AddTo(command);
        KafkaOptions.AddWritingTo(command);
        KafkaOptions.AddSourcesTo(command);
        command.Add(ServeCommand.Role, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var network = NetworkOptions.Network(parsed);
        var options = StateOptions.Defaults(parsed) with { Roles = ServeCommand.RolesOf(parsed) };
        var kafka = KafkaOptions.Address(parsed);
        var redis = StateOptions.OwnRedis(parsed);
        if (kafka is null && redis is null)
        {
            throw new BadInputException("Name the servers to check, with --kafka, --redis or both.");
        }

        await using var session = redis is null
            ? null
            : new StoreSession(redis, network, NetworkOptions.Calendar(parsed, network), options);
        var none = Task.FromResult(new List<Check>());
        var found = await Task.WhenAll(
                kafka is null ? none : new KafkaChecks(kafka, options, new SampleCheck(network, options)).RunAsync(),
                session is null ? none : new RedisChecks(session.Store).RunAsync()
            )
            .WaitAsync(stop);
        var checks = found.SelectMany(some => some).ToList();
        var failed = checks.Count(check => !check.Ok);
        Output.Print(parsed, new Findings(failed == 0, checks), _ =>
        {
            var width = checks.Max(check => check.Name.Length);
            checks.ForEach(check =>
                Console.WriteLine(
                    $"{(check.Ok ? "ok  " : "FAIL")}  {check.Name.PadRight(width)}  "
                        + UserText.Printable(check.Detail, 4000)
                )
            );
            Console.WriteLine(failed == 0 ? "\nNo check failed." : $"\n{failed} of {checks.Count} checks failed.");
        });
        return failed == 0 ? 0 : 1;
    }

    private sealed record Findings(bool Ok, IReadOnlyList<Check> Checks);
}
