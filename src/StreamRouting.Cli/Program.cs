using System.CommandLine;
using StreamRouting.Cli.Shell;

var root = new RootCommand("Live route guidance that weighs how soon against how surely. Start with `streamrouting demo`.")
{
};

return await CommandRunner.RunAsync(root, args);
