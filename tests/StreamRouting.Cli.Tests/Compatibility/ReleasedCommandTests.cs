using System.Text.RegularExpressions;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Compatibility;

/// <summary>Scripts written against release 0.1 must keep working.</summary>
public sealed partial class ReleasedCommandTests : IDisposable
{
    private static readonly string[] Commands =
    [
        "assign",
        "backtest",
        "backup",
        "demo",
        "estimate",
        "evacuate",
        "export",
        "incidents add",
        "incidents cancel",
        "incidents list",
        "inspect",
        "network check",
        "network import",
        "paths",
        "reliability",
        "replay",
        "restore",
        "route",
        "sensors",
        "serve",
        "simulate",
        "solve",
        "study braess",
        "study capacity",
        "study risk",
        "watch",
    ];

    // In order, since the later ones read what the first stores. E/ is the examples folder, and T/ a temporary one.
    private static readonly string[] Runs =
    [
        "replay E/readings.csv --network E/network --data-dir T/state",
        "route --from home --to work --deadline 08:00 --network E/network --data-dir T/state",
        "route --from home --to work --find each --network E/network --data-dir T/state",
        "paths --from home --to work --find front --network E/network --data-dir T/state",
        "sensors --network E/network --data-dir T/state",
        "reliability --network E/network --data-dir T/state",
        "incidents add --incident-id crash --link home-north --speed-kph 15 --end 09:00 --network E/network --data-dir T/state",
        "backup T/backup.gz --network E/network --data-dir T/state",
        "inspect E/readings.csv --network E/network",
        "network check E/network",
        "backtest T/days.csv --network E/network --test-from 2025-09-23",
        "solve E/choice/case.json",
        "solve E/choice/case.json --find strategies",
        "assign --network E/network --demand E/demand.csv --guided 0.3",
        "simulate --network E/network --demand E/demand.csv --from home --to work",
        "study braess --network E/network --demand E/demand.csv",
        "study braess --network E/network --demand E/demand.csv --link home-north",
        "study capacity --network E/network --demand E/demand.csv",
        "study risk --network E/network --demand E/demand.csv",
        "evacuate --network E/network --vehicles E/vehicles.csv --exit work --within-minutes 40 --data-dir T/state",
        "estimate --network E/network --demand E/departures.csv --max-delay-minutes 5 --counts E/counts.csv --link home-south --new-sensor south-work",
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Every_released_command_takes_its_released_arguments_and_options()
    {
        var facts = new List<string>();
        foreach (var command in Commands)
        {
            var help = (await Tool.RunAsync([.. command.Split(' '), "--help"])).Text;
            foreach (Match entry in HelpEntry().Matches(help))
            {
                var value = entry.Groups["value"].Success ? " VALUE" : "";
                facts.AddRange(entry.Groups["name"].Captures.Select(name => $"{command} {name.Value}{value}"));
            }
        }

        Surface.AssertStillOffered("options.txt", facts);
    }

    [Fact]
    public async Task Every_released_field_is_still_printed_as_JSON()
    {
        var times = Enumerable.Range(0, 2 * 288).Select(interval => new DateTime(2025, 9, 22).AddMinutes(5 * interval));
        folder.Write(
            "days.csv",
            $"time,n1,n2,s1,s2\n{string.Concat(times.Select(time => $"{time:s},{70 + (time.Minute / 10)},70,60,60\n"))}"
        );

        var facts = new List<string>();
        foreach (var run in Runs)
        {
            var words = run.Split(' ');
            var printed = await Tool.RunAsync([.. words.Select(PathOrWord), "--json"]);
            facts.AddRange(
                Surface.FieldsOf(
                    printed.Json,
                    $"{string.Join(' ', words.TakeWhile(word => word.All(char.IsAsciiLetterLower)))} $"
                )
            );
        }

        var export = await Tool.RunAsync("export", "--network", Example.Network, "--data-dir", folder["state"]);
        Surface.AssertStillOffered("command-fields.txt", [.. facts, $"export {export.Text.Split('\n')[0].Trim()}"]);
    }

    [GeneratedRegex(@"^  (?:(?<name>-[-\w?]+|<[^>]+>)(?:, )?)+(?<value> <)?", RegexOptions.Multiline)]
    private static partial Regex HelpEntry();

    private string PathOrWord(string word) =>
        word switch
        {
            ['E', '/', .. var name] => Repository.Example(name),
            ['T', '/', .. var name] => folder[name],
            _ => word,
        };
}
