using System.CommandLine;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Cli.Studies;

/// <summary>The options of every command that loads a table of demand onto a network.</summary>
internal static class DemandOptions
{
    private static readonly Option<string> File = TextOption
        .One("--demand", "FILE", "A TNTP _trips file, or a CSV of from,to,volume in vehicles an hour.")
        .AsRequired();
    private static readonly Option<double> Scale = NumberOption.Real(
        "--scale",
        "X",
        1,
        1e-6,
        1e6,
        "Multiplies the demand."
    );
    private static readonly Option<double?> Toll = NumberOption.Optional(
        "--toll-weight",
        "W",
        0,
        1e6,
        "Minutes for a unit of toll. By default the network's, or 0."
    );
    private static readonly Option<double?> Distance = NumberOption.Optional(
        "--distance-weight",
        "W",
        0,
        1e6,
        "Minutes for a unit of length. By default the network's, or 0."
    );
    private static readonly Option<bool> Skip = new("--skip-unroutable")
    {
        Description = "Leave out pairs that have no route.",
    };

    public static Option<double> Guided { get; } =
        NumberOption.Real(
            "--guided",
            "SHARE",
            0,
            0,
            1,
            "The share that follows system-optimal guidance; 1 is the system optimum."
        );

    public static Option<int> Seed { get; } =
        NumberOption.Whole("--seed", "N", 1, 0, int.MaxValue, "The same seed gives the same result.");

    public static Option<double> Gap(double usual) =>
        NumberOption.Real("--gap", "G", usual, EquilibriumSolver.LeastGap, 1, "The relative gap at which to stop.");

    public static void AddTo(Command command) => command.Add(File, Scale, Toll, Distance, Skip);

    /// <summary>A command that needs a network and its demand, and no store.</summary>
    public static Command Command(
        string name,
        string summary,
        string example,
        Option[] options,
        Func<ParseResult, CancellationToken, Task> run
    )
    {
        var command = Output.Command(name, summary, example);
        command.Add(NetworkOptions.Folder, File, [Scale, Toll, Distance, Skip, .. options, Output.JsonOption]);
        command.SetAction(run);
        return command;
    }

    public static AssignmentProblem Problem(ParseResult parsed, CancellationToken cancellation) =>
        Problem(parsed, NetworkOptions.Network(parsed), cancellation);

    public static AssignmentProblem Problem(ParseResult parsed, RoadNetwork network, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(File);
        var scale = parsed.GetValue(Scale);
        var demand = DemandFile
            .Read(path, network, Output.Note, cancellation)
            .ConvertAll(pair => pair with { Volume = pair.Volume * scale });
        var weights = new CostWeights(
            parsed.GetValue(Toll) ?? network.CostWeights.Toll,
            parsed.GetValue(Distance) ?? network.CostWeights.Distance
        );
        Remark(network, demand, weights);
        var problem = new AssignmentProblem(network, demand, weights);
        if (problem.Unroutable([], cancellation) is not { Count: > 0 } lost)
        {
            return problem;
        }

        if (!parsed.GetValue(Skip) || lost.Count == problem.Pairs.Length)
        {
            var remedy = lost.Count < problem.Pairs.Length ? " --skip-unroutable assigns the rest." : "";
            throw new BadInputException($"{path}: {problem.Explain(lost)}{remedy}");
        }

        Output.Warn(problem.Explain(lost));
        return problem with { Pairs = [.. problem.Pairs.Except(lost)] };
    }

    /// <summary>How far a gap that falls by a steady factor has come.</summary>
    public static double ShareDone(double reached, double wanted) =>
        wanted < 1 ? Math.Clamp(Math.Log(reached) / Math.Log(wanted), 0, 1) : 1;

    public static void WarnIfShort(double reached, double wanted)
    {
        if (reached > wanted)
        {
            Output.Warn($"The gap stopped falling at {reached:g2}, short of {wanted:g2}.");
        }
    }

    public static void RemarkOnCapacities(RoadNetwork network)
    {
        if (network.Links.Count(link => link.Capacity is null) is > 0 and var unknown)
        {
            Output.Note(
                $"{unknown:N0} links have no capacity, so each of their lanes, or else one, "
                    + $"is taken to carry {LinkCost.LaneCapacity:N0} vehicles an hour."
            );
        }

        if (network.Links.Count(link => link.Capacity == 0) is > 0 and var boundless)
        {
            Output.Note($"{boundless:N0} links have a capacity of 0, and are taken to have no limit.");
        }
    }

    private static void Remark(RoadNetwork network, List<Demand> demand, CostWeights weights)
    {
        if (demand.Where(pair => pair.From == pair.To).Sum(pair => pair.Volume) is > 0 and var inside)
        {
            Output.Note($"{inside:#,0.##} trips start where they end, and use no link.");
        }

        RemarkOnCapacities(network);
        if (weights.Toll == 0 && network.Links.Any(link => link.Toll > 0))
        {
            Output.Note("The network has tolls, which count for nothing without --toll-weight.");
        }
    }
}
