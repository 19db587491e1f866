using System.Diagnostics;
using System.Text.RegularExpressions;

namespace StreamRouting.Cli.Tests;

public sealed partial class ManualTests
{
    private static readonly string Docs = Path.Combine(Repository.Root, "docs");

    /// <summary>
    /// The <c>sh</c> blocks run as one script, and each <c>text</c> block is part of what the block before printed.
    /// </summary>
    [Theory]
    [InlineData("traveller-information.md")]
    [InlineData("pems-history.md")]
    [InlineData("subscribe.md")]
    public async Task A_walkthrough_runs_from_top_to_bottom(string page)
    {
        const string Mark = "-- next block --";
        Programs.Require("curl");
        using var folder = new TempFolder();
        Directory.CreateSymbolicLink(folder["examples"], Path.Combine(Repository.Root, "examples"));
        var tool = Tool.Command();
        var shim = folder.Write("streamrouting", $"#!/bin/sh\nexec dotnet '{tool.ArgumentList[0]}' \"$@\"\n");
        var blocks = Block().Matches(File.ReadAllText(Path.Combine(Docs, "walkthroughs", page)));
        var script = string.Concat(
                blocks.Select(block => $"{(block.Groups[1].Value == "sh" ? block.Groups[2].Value : "")}echo '{Mark}'\n")
            )
            .Replace("5080", $"{Programs.FreePort()}", StringComparison.Ordinal);
        var preamble =
            $"set -e; chmod +x '{shim}'; PATH=$PWD:$PATH; export no_proxy=127.0.0.1; trap 'kill $! 2>&- || true' EXIT";

        var run = await Tool.RunAsync(
            new ProcessStartInfo(Programs.Require("sh"), ["-c", $"{preamble}\n{script}"])
            {
                WorkingDirectory = folder.Path,
            }
        );

        var printed = run.Text.Split(Mark);
        var shown = blocks.Index().Where(block => block.Item.Groups[1].Value == "text").ToList();
        Assert.NotEmpty(shown);
        Assert.All(shown, block => Assert.Contains(block.Item.Groups[2].Value.Trim(), printed[block.Index - 1]));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        var broken =
            from page in Directory
                .GetFiles(Docs, "*.md", SearchOption.AllDirectories)
                .Append(Path.Combine(Repository.Root, "README.md"))
            from link in Link().Matches(File.ReadAllText(page))
            let target = link.Groups[1].Value is ""
                ? page
                : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)
            where !Path.Exists(target) || (link.Groups[2].Success && !AnchorsIn(target).Contains(link.Groups[2].Value))
            select $"{Path.GetFileName(page)}: {link.Value}";

        Assert.Empty(broken);
    }

    private static IEnumerable<string> AnchorsIn(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(line =>
                string.Concat(
                    line.TrimStart('#', ' ')
                        .ToLowerInvariant()
                        .Replace(' ', '-')
                        .Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_')
                )
            );

    [GeneratedRegex(@"```(sh|text)\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"\]\(([^):#\s]*)(?:#([^)]+))?\)")]
    private static partial Regex Link();
}
