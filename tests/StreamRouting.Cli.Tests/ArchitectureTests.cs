using System.Reflection;
using System.Xml.Linq;

namespace StreamRouting.Cli.Tests;

public class ArchitectureTests
{
    [Theory]
    [InlineData("Core")]
    [InlineData("Client")]
    [InlineData("Analysis", "Core")]
    [InlineData("Formats", "Core")]
    [InlineData("Studies", "Core", "Analysis", "Formats")]
    [InlineData("Pipeline", "Core", "Client", "Formats")]
    [InlineData("Queries", "Core", "Analysis")]
    [InlineData("Gateway", "Core", "Client", "Queries", "Pipeline")]
    public void References_point_towards_Core(string project, params string[] allowed)
    {
        var file = XDocument.Load(Path.Combine(Repository.Root, "src", $"StreamRouting.{project}", $"StreamRouting.{project}.csproj"));
        var referenced = file.Descendants("ProjectReference").Select(reference => reference.Attribute("Include")!.Value.Split('.')[^2]);

        Assert.Empty(referenced.Except(allowed));
    }

    [Theory]
    [InlineData("StackExchange.Redis", "Pipeline")]
    [InlineData("Garnet", "Pipeline")]
    [InlineData("Microsoft.AspNetCore", "Gateway")]
    public void Only_one_library_knows_a_server(string server, string owner) =>
        Assert.Equal([owner], new[] { "Core", "Client", "Analysis", "Formats", "Pipeline", "Gateway" }.Where(project =>
            Library(project).GetReferencedAssemblies().Any(other => other.Name!.StartsWith(server, StringComparison.Ordinal))));

    [Theory]
    [InlineData("Core")]
    [InlineData("Analysis")]
    public void The_pure_libraries_use_no_console_or_network(string project) =>
        Assert.DoesNotContain(Library(project).GetReferencedAssemblies(), other =>
            other.Name is "System.Console" or "Confluent.Kafka" || other.Name!.StartsWith("System.Net", StringComparison.Ordinal));

    [Theory]
    [InlineData("Formats")]
    [InlineData("Studies")]
    public void A_library_with_no_listed_API_makes_nothing_public(string project) => Assert.Empty(Library(project).GetExportedTypes());

    private static Assembly Library(string project) => Assembly.Load($"StreamRouting.{project}");
}
