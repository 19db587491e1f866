using System.Reflection;
using System.Runtime.CompilerServices;
using Mono.Cecil;

namespace StreamRouting.Cli.Tests;

/// <summary>Holds the borders that <c>docs/architecture.md</c> draws, as the compiled code has them.</summary>
public class ArchitectureTests
{
    /// <summary>The projects that each may use.</summary>
    private static readonly Dictionary<string, string[]> Uses = new()
    {
        ["Core"] = [],
        ["Client"] = [],
        ["Analysis"] = ["Core"],
        ["Formats"] = ["Core"],
        ["Studies"] = ["Core", "Analysis", "Formats"],
        ["Queries"] = ["Core", "Analysis"],
        ["Pipeline"] = ["Core", "Client", "Formats"],
        ["Gateway"] = ["Core", "Client", "Queries", "Pipeline"],
        ["Cli"] = ["Core", "Client", "Analysis", "Formats", "Studies", "Queries", "Pipeline", "Gateway"],
    };

    public static TheoryData<string> Projects => [.. Uses.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_those_that_it_may(string project) =>
        Assert.Empty(
            Library(project)
                .GetReferencedAssemblies()
                .Select(other => other.Name!)
                .Intersect(Uses.Keys.Except(Uses[project]).Select(NameOf))
        );

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_shows_its_internals_only_to_those_that_may_use_it(string project) =>
        Assert.Empty(
            Library(project)
                .GetCustomAttributes<InternalsVisibleToAttribute>()
                .Select(friend => friend.AssemblyName)
                .Intersect(Uses.Keys.Where(other => !Uses[other].Contains(project)).Select(NameOf))
        );

    // A folder may use those in the layers before its own. Files at a project's top are its shared words and its way
    // in.
    [Theory]
    [InlineData(
        "Core",
        "Graphs Numerics Time",
        "Networks Policies",
        "Incidents",
        "History",
        "Flows Health Matching",
        "Forecasting",
        "Alerts Guidance",
        "Routing Reliability",
        "Drives",
        "Backtesting Trips"
    )]
    [InlineData("Analysis", "Distributions", "Paths", "Policies", "Roads", "Equilibrium", "Estimation Evacuation")]
    [InlineData("Formats", "Files", "Tables Incidents", "Archive Corridors Readings Trips", "Networks")]
    [InlineData("Studies", "Cases Inputs", "Links")]
    [InlineData("Queries", "Routes Links Reports", "Paths", "Choices")]
    [InlineData(
        "Pipeline",
        "Monitoring",
        "Kafka",
        "Embedded Registry",
        "Storage",
        "Workers",
        "Locating Incidents",
        "Aggregating",
        "Planning",
        "Alerts Checks Replaying Trips",
        "Hosting"
    )]
    [InlineData("Gateway", "Operations", "Alerts Guidance Inputs Links Map Osrm Routes Trips")]
    [InlineData("Cli", "Shell Reports Demo", "Replaying Studies", "Commands")]
    public void A_folder_uses_only_the_layers_below_it(string project, params string[] layers)
    {
        using var module = ModuleDefinition.ReadModule(Library(project).Location);
        string? FolderOf(TypeReference type) =>
            type.DeclaringType is { } outer ? FolderOf(outer)
            : type.Namespace.Split('.') is ["StreamRouting", var owner, var folder, ..] && owner == project ? folder
            : null;
        int LayerOf(string folder) => Array.FindIndex(layers, layer => layer.Split(' ').Contains(folder));

        var uses = (
            from type in module.GetTypes()
            let folder = FolderOf(type)
            where folder is not null
            from used in TypesUsedBy(type)
            let other = FolderOf(used)
            where other is not null
            select (Folder: folder, Other: other, Text: $"{type.FullName} uses {used.Name}")
        )
            .Distinct()
            .ToList();

        Assert.NotEmpty(uses);
        Assert.DoesNotContain(uses, use => LayerOf(use.Folder) < 0);
        var upwards = uses.Where(use => use.Other != use.Folder && LayerOf(use.Other) >= LayerOf(use.Folder))
            .Select(use => use.Text)
            .ToList();
        Assert.True(upwards.Count == 0, string.Join('\n', upwards));
    }

    [Theory]
    [InlineData("StackExchange.Redis", "Pipeline")]
    [InlineData("Garnet", "Pipeline")]
    [InlineData("Microsoft.AspNetCore", "Gateway")]
    public void Only_one_library_knows_a_server(string server, string owner) =>
        Assert.Equal(
            [owner],
            Uses.Keys.Where(project =>
                project != "Cli"
                && Library(project)
                    .GetReferencedAssemblies()
                    .Any(other => other.Name!.StartsWith(server, StringComparison.Ordinal))
            )
        );

    [Theory]
    [InlineData("Core")]
    [InlineData("Analysis")]
    [InlineData("Queries")]
    public void The_pure_libraries_use_no_console_or_network(string project) =>
        Assert.DoesNotContain(Library(project).GetReferencedAssemblies(), other =>
            other.Name is "System.Console" or "Confluent.Kafka"
            || other.Name!.StartsWith("System.Net", StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("Formats")]
    [InlineData("Studies")]
    [InlineData("Queries")]
    public void A_library_with_no_listed_API_makes_nothing_public(string project) =>
        Assert.Empty(Library(project).GetExportedTypes());

    private static string NameOf(string project) => project == "Cli" ? "streamrouting" : $"StreamRouting.{project}";

    private static Assembly Library(string project) => Assembly.Load(NameOf(project));

    private static IEnumerable<TypeReference> TypesUsedBy(TypeDefinition type)
    {
        IEnumerable<TypeReference?> named =
        [
            type.BaseType,
            .. type.Interfaces.Select(each => each.InterfaceType),
            .. type.Fields.Select(each => each.FieldType),
            .. type.Methods.SelectMany(method =>
                method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType)
            ),
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions)
                .Select(instruction =>
                    instruction.Operand as TypeReference ?? (instruction.Operand as MemberReference)?.DeclaringType
                ),
        ];
        return named.OfType<TypeReference>().SelectMany(Parts);

        static IEnumerable<TypeReference> Parts(TypeReference type) =>
            type is GenericInstanceType generic
                ? generic.GenericArguments.SelectMany(Parts).Append(generic.ElementType)
                : [type.GetElementType()];
    }
}
