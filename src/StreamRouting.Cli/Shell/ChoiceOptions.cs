using System.CommandLine;
using StreamRouting.Analysis;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Studies.Links;

namespace StreamRouting.Cli.Shell;

/// <summary>The options that <c>paths</c>, <c>route</c> and <c>solve</c> share.</summary>
internal static class ChoiceOptions
{
    public static Option<string> From { get; } =
        new("--from")
        {
            HelpName = "PLACE",
            Description = "A node's id or name, or lon,lat for that point on the road.",
            Required = true,
        };

    public static Option<string> To { get; } =
        new("--to")
        {
            HelpName = "PLACE",
            Description = "The same.",
            Required = true,
        };

    public static Option<double?> Heading { get; } =
        NumberOption.Any("--heading", "DEGREES", "Which way you face at a --from of lon,lat, clockwise from north.");

    public static Option<double?> ToHeading { get; } =
        NumberOption.Any("--to-heading", "DEGREES", "Which way to face on arriving.");

    public static Option<string> At { get; } =
        TextOption.One(
            "--at",
            "TIME",
            "When to leave, knowing only what was known then. By default now, in event time."
        );

    public static Option<string[]> Weight { get; } =
        TextOption.Repeated(
            "--weight",
            "NAME=W",
            "What a unit is worth against time, such as toll=60 or km=20; may be repeated."
        );

    public static Option<string[]> Ban { get; } =
        TextOption.Repeated("--ban", "LINK", "A link not to use; may be repeated.");

    public static Option<string> VehicleFile { get; } =
        TextOption.One("--vehicle", "FILE", "A class of vehicle's own bans and tolls: link_id, banned, toll.");

    public static Option<bool> AsRecorded { get; } =
        new("--as-recorded")
        {
            Description = "Take past days' times as they were, and do not fit them to the forecast.",
        };

    public static Option<double?> MaxDetour { get; } =
        NumberOption.Any(
            "--max-detour",
            "SHARE",
            "Leave out routes slower than the quickest by more. On roads, by default 1."
        );

    public static Option<double?> Epsilon { get; } =
        NumberOption.Any(
            "--epsilon",
            "E",
            "Thin a set of strategies to within this share. By default 0.02 on roads, and 0 for a file."
        );

    public static Option<double?> Tail { get; } =
        NumberOption.Any(
            "--tail",
            "SHARE",
            "Drop a slower choice that wins only in this share of worst cases. By default 0."
        );

    public static Option<string> Dominance { get; } =
        TextOption.One(
            "--dominance",
            "KIND",
            "For undominated-paths: deterministic, stochastic (the default) or mean."
        );

    public static Option<int?> Budget { get; } =
        NumberOption.AnyWhole(
            "--budget",
            "N",
            $"The labels after which a search gives a partial answer. By default {SearchBudget.DefaultLabels:N0}."
        );

    /// <summary>The published algorithms that are not a question's default.</summary>
    public static Option<string> MethodOption(IEnumerable<Method> methods)
    {
        var others = methods.GroupBy(each => each.Find).SelectMany(all => all.Skip(1)).Select(each => each.Name);
        return TextOption.One(
            "--method",
            "NAME",
            $"Another algorithm, by its published name: {Method.Listed(others)}."
        );
    }

    /// <summary>The class of vehicle that a file describes, or with none any vehicle.</summary>
    public static Vehicle VehicleIn(string? path, RoadNetwork network) =>
        path is null ? Vehicle.Any : LinkFiles.Vehicle(path, network, Output.Note);
}
