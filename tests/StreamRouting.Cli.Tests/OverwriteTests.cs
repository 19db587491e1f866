using System.CommandLine;
using System.Diagnostics;
using StreamRouting.Cli.Commands;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;

namespace StreamRouting.Cli.Tests;

/// <summary>A result file never overwrites an input, in any command.</summary>
public sealed class OverwriteTests : IDisposable
{
    private static readonly RootCommand Root = CommandTree.Root();

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_option_that_says_it_writes_is_declared_as_a_result()
    {
        var writers = Commands(Root, [])
            .SelectMany(each => each.Command.Options)
            .Where(option =>
                option.Description?.Split(' ')[0] is "Write" or "Draw" || option.Name is "--out" or "--report"
            )
            .ToList();

        Assert.NotEmpty(writers);
        Assert.All(writers, option =>
            Assert.True(OverwriteGuard.IsResult(option), $"{option.Name}: {option.Description}")
        );
    }

    [Fact]
    public void No_result_of_any_command_may_be_any_other_of_its_files()
    {
        var file = folder.Write("network/link.csv", "kept");
        var pairs =
            from each in Commands(Root, [])
            let files = each.Command.Arguments.Concat<Symbol>(
                each.Command.Options.Where(option => option.HelpName is "FILE" or "DIR")
            )
            from result in files.Where(OverwriteGuard.IsResult)
            from other in files
            where
                other != result
                && other.Name != "--data-dir"
                && (result.Name, other.Name) != ("--routes", "--warm-start")
            select (string[])[.. each.Path, .. Naming(result), .. Naming(other)];

        Assert.Superset(
            new HashSet<string> { "assign", "backtest", "backup", "network", "study" },
            pairs.Select(args => args[0]).ToHashSet()
        );
        Assert.All(pairs, args => Assert.Contains("would overwrite", Refusal(args)));

        string[] Naming(Symbol symbol) =>
            symbol is Option option ? [option.Name, option.HelpName == "DIR" ? folder["network"] : file] : [file];
    }

    [Theory]
    [InlineData("backtest @speeds --out @speeds/may/1.csv")]
    [InlineData("backtest @speeds/may/*.csv --report @speeds/may/1.csv")]
    [InlineData("backtest @speeds --out @new --report @speeds/../new")]
    [InlineData("backtest @speeds --network @network --out @network/sensor.csv")]
    [InlineData("backtest @speeds --network @network --out @network/Link.csv")]
    [InlineData("assign --network @a_net.tntp --out @a_node.tntp")]
    [InlineData("backup @state/garnet/log --data-dir @state")]
    [InlineData("backup @days --holidays @days.partial")]
    [InlineData("network import @roads.osm --sensors @network/node.csv --out @network")]
    public void A_file_that_is_not_named_outright_is_kept_too(string command) =>
        Assert.Contains("would overwrite", Refusal(Prepared(command)));

    [Theory]
    [InlineData("backtest @speeds --out @speeds/new.csv")]
    [InlineData("backtest @speeds --network @network --out @network/trips.csv")]
    [InlineData("backtest @speeds --out @days.partial")]
    [InlineData("backup @state/backup.gz --data-dir @state")]
    [InlineData("network import @. --out @network")]
    [InlineData("assign --warm-start @days.partial --routes @days.partial")]
    public void A_result_may_lie_beside_the_inputs_and_replace_an_earlier_one(string command) =>
        Assert.Null(Record.Exception(() => OverwriteGuard.Check(Root.Parse(Prepared(command)))));

    [Fact]
    public async Task Links_are_followed_and_copies_are_not_taken_for_links()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making links needs a privilege there.");
        var input = folder.Write("speeds/1.csv", "kept");
        File.CreateSymbolicLink(folder["first"], "speeds/1.csv");
        File.CreateSymbolicLink(folder["second"], "first");
        Directory.CreateSymbolicLink(folder["elsewhere"], folder["speeds"]);
        _ = (await Tool.RunAsync(new ProcessStartInfo("ln", [input, folder["hard"]]))).Text;
        File.SetLastWriteTimeUtc(input, DateTime.UnixEpoch);
        File.SetLastWriteTimeUtc(folder.Write("copy", "kept"), DateTime.UnixEpoch);

        Assert.All(["second", "elsewhere/1.csv", "hard"], name =>
            Assert.Contains("would overwrite", Refusal(["backtest", input, "--out", folder[name]]))
        );
        OverwriteGuard.Check(Root.Parse(["backtest", input, "--out", folder["copy"]]));
    }

    [Fact]
    public async Task The_tool_refuses_before_it_touches_anything()
    {
        var input = folder.Write("speeds.csv", "kept");

        var run = await Tool.RunAsync("backtest", input, "--test-from", "2012-06-04", "--out", input);

        Assert.Contains($"--out would overwrite {input}, which is also given as FILE.", run.Refusal);
        Assert.Equal("kept", File.ReadAllText(input));
    }

    private static IEnumerable<(Command Command, string[] Path)> Commands(Command command, string[] path) =>
        command.Subcommands.SelectMany(below => Commands(below, [.. path, below.Name])).Append((command, path));

    private static string Refusal(string[] args) =>
        Assert.Throws<BadInputException>(() => OverwriteGuard.Check(Root.Parse(args))).Message;

    /// <summary>The words of a command, in which <c>@</c> stands for a folder with some files in it.</summary>
    private string[] Prepared(string command)
    {
        foreach (
            var name in new[]
            {
                "speeds/may/1.csv",
                "network/Link.csv",
                "network/node.csv",
                "state/garnet/log",
                "state/backup.gz",
                "days.partial",
            }
        )
        {
            folder.Write(name, name);
        }

        return [.. command.Split(' ').Select(word => word is ['@', .. var name] ? folder[name] : word)];
    }
}
