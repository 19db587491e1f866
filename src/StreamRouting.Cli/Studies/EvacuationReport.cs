using StreamRouting.Analysis.Evacuation;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

/// <summary>An evacuation plan in the network's own terms, and how it fares in random states.</summary>
internal sealed class EvacuationReport
{
    private const int PlotPoints = 30;

    private readonly RoadNetwork network;
    private readonly List<Row> rows;

    public EvacuationReport(
        RoadEvacuation roads,
        EvacuationProblem problem,
        EvacuationPlan plan,
        SampledStates states,
        CancellationToken cancellation
    )
    {
        network = roads.Conditions.Model.Network;
        StepSeconds = roads.StepSeconds;
        Method = EvacuateCommand.NameOf(plan.Method);
        ProvedBest = plan.ProvedBest;
        Start = roads.Start.InLocal(network.TimeZone);
        rows = [.. plan.Convoys.Zip(problem.Successes(plan.Convoys), RowOf)];
        var queueing = new EvacuationSimulator(problem, plan.Convoys, Overflow.Queues).Mean(states, cancellation);
        ExpectedSeconds = StepSeconds * queueing.TotalSteps / problem.Units;
        ExpectedInTime = queueing.Arrivals;
        ExpectedWithoutQueueing = new EvacuationSimulator(problem, plan.Convoys, Overflow.IsLost)
            .Mean(states, cancellation)
            .Arrivals;

        Row RowOf(Convoy convoy, double success)
        {
            var from = network.Nodes[problem.Supplies[convoy.Supply].Vertex].Id;
            var links = Array.FindAll(convoy.Arcs, arc => arc < network.Links.Length);
            var to = links is [.., var last] ? network[network.Links[last].To].Id : from;
            return new(
                from,
                to,
                convoy.Units,
                StepSeconds * convoy.Depart,
                StepSeconds * problem.Timetable(convoy)[^1],
                success,
                links
            );
        }
    }

    public string Method { get; }

    public bool ProvedBest { get; }

    public DateTimeOffset Start { get; }

    public int StepSeconds { get; }

    public int Vehicles => rows.Sum(row => row.Vehicles);

    public int Convoys => rows.Count;

    public int ClearSeconds => rows.Max(row => row.Arrive);

    public double WorstSuccess => rows.Min(row => row.Success);

    public double ExpectedSeconds { get; }

    public double ExpectedInTime { get; }

    public double ExpectedWithoutQueueing { get; }

    public IEnumerable<ExitUse> Exits =>
        rows.GroupBy(row => row.To, (exit, same) => new ExitUse(exit, same.Sum(row => row.Vehicles)));

    public ResultTable Table() =>
        new(
            network,
            ["from", "to", "vehicles", "depart_seconds", "arrive_seconds", "success", "links"],
            rows.Select(row => new ResultRow(
                row.Links,
                [
                    row.From,
                    row.To,
                    row.Vehicles,
                    row.Depart,
                    row.Arrive,
                    row.Success,
                    ResultTable.FormatLinks(network, row.Links),
                ]
            ))
        );

    public Plot Plot() =>
        new(
            "Evacuation",
            "Minutes after the order",
            "Vehicles",
            Curve("Have left", row => row.Depart),
            Curve("Are out", row => row.Arrive)
        );

    public void Print()
    {
        var proof = ProvedBest ? "proved best" : "not proved best";
        TextReport.Line("method", $"{Method}, {proof}, in steps of {StepSeconds} s from {Start:ddd yyyy-MM-dd HH:mm}");
        TextReport.Line(
            "plan",
            $"{Vehicles:N0} vehicles in {Convoys:N0} convoys, all out in {ClearSeconds / 60.0:0.#} minutes",
            Exits.Select(exit => $"{exit.Vehicles:N0} to {exit.NodeId}")
        );
        TextReport.Line("worst convoy", $"finds room all the way with a chance of {WorstSuccess:P1}");
        TextReport.Line(
            "expected",
            $"{ExpectedInTime:N0} out in time, after {ExpectedSeconds / 60:0.#} minutes on average; "
                + $"{ExpectedWithoutQueueing:N0} if none could queue"
        );
    }

    private Series Curve(string name, Func<Row, int> seconds) =>
        new(
            name,
            [
                .. from part in Enumerable.Range(0, PlotPoints + 1)
                let time = (double)part * ClearSeconds / PlotPoints
                select new PlotPoint(time / 60, rows.Where(row => seconds(row) <= time).Sum(row => row.Vehicles)),
            ]
        );

    internal sealed record ExitUse(string NodeId, int Vehicles);

    private sealed record Row(
        string From,
        string To,
        int Vehicles,
        int Depart,
        int Arrive,
        double Success,
        int[] Links
    );
}
