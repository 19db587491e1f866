using System.Runtime.CompilerServices;

namespace StreamRouting.Cli.Tests;

/// <summary>The processes that these tests start live for seconds, and would spend most of them compiling.</summary>
internal static class ShortLivedProcesses
{
    // A method is optimised after 0x400 calls in place of 30.
    [ModuleInitializer]
    internal static void CompileLess() => Environment.SetEnvironmentVariable("DOTNET_TC_CallCountThreshold", "400");
}
