using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Policies;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Cases;

/// <summary>A policy problem from a JSON file, with the file's names for its vertices and arcs.</summary>
/// <param name="Problem">A vertex's place is its node's position among those that the file names.</param>
/// <param name="Nodes">By place.</param>
/// <param name="ArcIds">By arc of the problem's graph.</param>
internal sealed record PolicyCase(PolicyProblem Problem, IReadOnlyList<string> Nodes, IReadOnlyList<string> ArcIds)
{
    public const int MaxBytes = 256 << 20;
    public const int MaxLastStep = 100_000;
    public const long MaxLabels = 20_000_000;
    public const long MaxOutcomes = 50_000_000;
    public const double MaxTerms = 1e12;

    public static PolicyCase Read(string path)
    {
        var json = new CaseJson(path, Utf8Of(path));
        try
        {
            return Read(path, ref json);
        }
        catch (JsonException error)
        {
            throw BadInputException.At(
                path, 1 + (error.LineNumber ?? 0), $"this is not valid JSON. {error.Message.Split(" LineNumber")[0]}");
        }
        catch (InvalidOperationException)
        {
            throw json.Error("a name is not valid text.");
        }
    }

    private static ReadOnlySpan<byte> Utf8Of(string path)
    {
        using var file = UserFile.Open(path);
        using var bytes = new MemoryStream(file.CanSeek && file.Length <= MaxBytes ? (int)file.Length : 0);
        var block = new byte[1 << 16];
        while (file.Read(block) is > 0 and var count)
        {
            bytes.Write(Math.Max(file.CanSeek ? file.Length : 0, bytes.Length + count) <= MaxBytes
                ? block.AsSpan(0, count)
                : throw new BadInputException($"{path} is larger than {MaxBytes >> 20} MB, the most that a case may be."));
        }

        var raw = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        if (raw is [(byte)'{', not 0, ..] && Utf8.IsValid(raw))
        {
            return raw;
        }

        bytes.Position = 0;
        using var decoded = new DecodedText(bytes);
        return Encoding.UTF8.GetBytes(decoded.ReadToEnd());
    }

    private static PolicyCase Read(string path, ref CaseJson json)
    {
        json.Advance();
        json.Expect(JsonTokenType.StartObject, "a case");
        var (arcs, outcomes, destinations) = (new List<CaseArc>(), new List<Outcome>(), new List<(string Id, long At)>());
        var (lastStep, alpha, ids) = (-1, Profile.Reliable.Alpha, new HashSet<string>());
        while (json.NextProperty(out var name))
        {
            switch (name)
            {
                case "last_step": lastStep = json.Whole(name, 0, MaxLastStep); break;
                case "alpha": alpha = json.Number(name, 0, Profile.MaxAlpha); break;
                case "destination": destinations.Add((json.Id(name), json.Position)); break;
                case "destinations":
                    for (json.Expect(JsonTokenType.StartArray, name); json.NextItem();)
                    {
                        destinations.Add((json.Id("a destination"), json.Position));
                    }

                    break;
                case "arcs":
                    for (json.Expect(JsonTokenType.StartArray, name); json.NextItem();)
                    {
                        var arc = CaseArc.Read(ref json, outcomes, arcs.Count);
                        arcs.Add(ids.Add(arc.Id) ? arc : throw json.Error($"two arcs have the id {UserText.Quote(arc.Id)}."));
                    }

                    break;
                default: json.Skip(); break;
            }
        }

        // Anything after the case is an error of syntax.
        json.Advance();
        var missing = arcs.Count == 0 ? "arcs" : destinations.Count == 0 ? "destination" : lastStep < 0 ? "last_step" : null;
        if (missing is not null)
        {
            throw new BadInputException($"{path} has no {missing}. A case needs arcs, a destination and a last_step.");
        }

        var nodes = arcs.SelectMany(arc => new[] { arc.From, arc.To }).Distinct().ToList();
        var places = nodes.Index().ToDictionary(node => node.Item, node => node.Index);
        if (destinations.Find(each => !places.ContainsKey(each.Id)) is { Id: not null } unknown)
        {
            throw json.ErrorAt(unknown.At, $"no arc starts or ends at the destination {UserText.Quote(unknown.Id)}.");
        }

        var (graph, ordered) = Arrange(path, arcs, places);
        Refuse(path, (lastStep + 1L) * nodes.Count, MaxLabels, "nodes × steps");
        var problem = new PolicyProblem(graph, Tabulate(path, ordered, outcomes, lastStep), alpha,
            [.. destinations.Select(each => places[each.Id]).Distinct()]);
        Refuse(path, problem.Terms + (20.0 * problem.Destinations.Length * arcs.Count), MaxTerms,
            "outcomes × steps × destinations");
        return new PolicyCase(problem, nodes, ordered.ConvertAll(arc => arc.Id));
    }

    private static (PolicyGraph, List<CaseArc>) Arrange(string path, List<CaseArc> arcs, Dictionary<string, int> places)
    {
        Refuse(path, arcs.CountBy(arc => arc.From).Max(node => node.Value), PolicyGraph.MaxArcsOut, "arcs from one node");
        var ranks = PolicyGraph.LocalityRanks(places.Count, arcs.ConvertAll(arc => new Arc(places[arc.From], places[arc.To])));
        var ordered = arcs.OrderBy(arc => ranks[places[arc.From]]).ToList();
        var graph = new PolicyGraph(
            [.. Enumerable.Range(0, places.Count).OrderBy(place => ranks[place])],
            ordered.ConvertAll(arc => new Arc(ranks[places[arc.From]], ranks[places[arc.To]])));
        return (graph, ordered);
    }

    // A slot begins wherever any arc's PMF changes.
    private static ArcTimes Tabulate(string path, List<CaseArc> arcs, List<Outcome> outcomes, int lastStep)
    {
        var starts = arcs.SelectMany(arc => arc.Pmfs.Skip(1)).Select(pmf => pmf.Step).Where(step => step <= lastStep).Append(0)
            .Distinct().Order().ToList();
        ReadOnlySpan<Outcome> Pmf(int slot, int arc) => CollectionsMarshal.AsSpan(outcomes)[arcs[arc].At(starts[slot])];
        var widest = arcs.Sum(arc => (long)arc.Pmfs.Max(pmf => pmf.Outcomes.End.Value - pmf.Outcomes.Start.Value));
        Refuse(path, widest * starts.Count, MaxOutcomes, "outcomes × steps at which a PMF changes");
        var times = new ArcTimes(arcs.Count, starts, lastStep, (slot, arc) => Pmf(slot, arc).Length);
        for (var at = 0; at < starts.Count * arcs.Count; at++)
        {
            times.Set(at / arcs.Count, at % arcs.Count, Pmf(at / arcs.Count, at % arcs.Count));
        }

        return times;
    }

    private static void Refuse(string path, double size, double limit, string what)
    {
        if (size > limit)
        {
            throw new BadInputException($"{path} is too large: it has {size:N0} {what}, and the limit is {limit:N0}.");
        }
    }
}
