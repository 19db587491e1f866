using StreamRouting.Cli.Commands;
using StreamRouting.Cli.Shell;

using var profile = args is ["route" or "paths" or "demo", ..] ? StartupProfile.Start(args[0]) : null;

return await CommandRunner.RunAsync(CommandTree.Root(), args);
