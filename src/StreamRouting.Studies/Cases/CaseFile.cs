using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Formats.Files;

namespace StreamRouting.Studies.Cases;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// One case as a JSON file gives it. A file may list several under <c>cases</c>, which inherit what they leave out.
/// </summary>
internal sealed class CaseFile
{
    public const int MaxBytes = 256 << 20;
    public const int MaxLastStep = 100_000;
    public const int MaxCases = 1000;
    public const long MaxLabels = 20_000_000;
    public const long MaxOutcomes = 50_000_000;

    private readonly List<(double Value, double Chance)> outcomes;
    private List<Destination> destinations = [];

    private CaseFile(string path, List<(double, double)> outcomes)
    {
        Path = path;
        this.outcomes = outcomes;
    }

    public string Path { get; }

    /// <summary>Null unless it is one of a list.</summary>
    public string? Name { get; private set; }

    public List<CaseArc> Arcs { get; private set; } = [];

    /// <summary>The place of each node, in the order in which the arcs name them.</summary>
    public OrderedDictionary<string, int> Nodes { get; } = [];

    public string? Origin { get; private set; }

    public IEnumerable<string> Destinations => destinations.Select(each => each.Id).Distinct();

    public int[] DestinationPlaces => [.. Destinations.Select(id => Nodes[id])];

    public int? DepartureStep { get; private set; }

    public int? LastStep { get; private set; }

    public double? Alpha { get; private set; }

    public double? Benchmark { get; private set; }

    /// <summary>For time, and then each other criterion.</summary>
    public double[]? Weights { get; private set; }

    /// <summary>Whether its arcs have PMFs by step, and not samples or attributes alone.</summary>
    public bool IsTimed => Arcs.Exists(arc => arc.Pmfs.Count > 0) || LastStep is not null;

    /// <summary>Those besides time.</summary>
    public List<string> Criteria => [.. Arcs.SelectMany(arc => arc.Criteria?.Keys.AsEnumerable() ?? []).Distinct()];

    /// <summary>At least one.</summary>
    public static List<CaseFile> Read(string path)
    {
        var json = new CaseJson(path, Utf8Of(path));
        var root = new CaseFile(path, []);
        var listed = new List<CaseFile>();
        try
        {
            json.Advance();
            root.ReadFields(ref json, listed);

            // Anything after the case is an error of syntax.
            json.Advance();
        }
        catch (JsonException error)
        {
            throw BadInputException.At(
                path,
                1 + (error.LineNumber ?? 0),
                $"this is not valid JSON. {error.Message.Split(" LineNumber")[0]}"
            );
        }
        catch (InvalidOperationException)
        {
            throw json.Error("a name is not valid text.");
        }

        root.Name = null;
        return listed.Count == 0 ? [root.Completed(root)] : listed.ConvertAll(each => each.Completed(root));
    }

    /// <summary>Refuses a case that a policy cannot be found for.</summary>
    public void CheckTimed()
    {
        if (
            (
                destinations.Count == 0 ? "destination"
                : LastStep is null ? "last_step"
                : null
            ) is
            { } missing
        )
        {
            throw Lacks(missing);
        }

        if (Arcs.Find(arc => arc.Pmfs.Count == 0) is { } bare)
        {
            throw BadInputException.At(Path, bare.Line, "an arc needs from, to, and at least one PMF in pmfs.");
        }

        Refuse((LastStep + 1.0) * Nodes.Count ?? 0, MaxLabels, "nodes × steps");
    }

    /// <summary>A slot begins wherever any arc's PMF changes.</summary>
    public List<int> SlotStarts(bool withCriteria)
    {
        var pmfs = Arcs.Select(arc => arc.Pmfs)
            .Concat(Arcs.SelectMany(arc => withCriteria ? arc.Criteria?.Values.AsEnumerable() ?? [] : []));
        var starts = pmfs.SelectMany(each => each.Skip(1))
            .Select(pmf => pmf.Step)
            .Where(step => step <= LastStep)
            .Append(0)
            .Distinct()
            .Order()
            .ToList();
        var widest = Arcs.Sum(arc => (long)arc.Pmfs.Max(pmf => pmf.Outcomes.End.Value - pmf.Outcomes.Start.Value));
        Refuse(
            (widest + (withCriteria ? (long)Arcs.Count * Criteria.Count : 0)) * starts.Count,
            MaxOutcomes,
            "outcomes × steps at which a PMF changes"
        );
        return starts;
    }

    /// <summary>The PMF of the nearest listed step at or before this one, or else the first.</summary>
    public ReadOnlySpan<(double Value, double Chance)> OutcomesOf(List<StepPmf> pmfs, int step)
    {
        var low = 0;
        var high = pmfs.Count - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            (low, high) = pmfs[middle].Step <= step ? (middle, high) : (low, middle - 1);
        }

        return CollectionsMarshal.AsSpan(outcomes)[pmfs[low].Outcomes];
    }

    public void Refuse(double size, double limit, string what)
    {
        if (size > limit)
        {
            throw new BadInputException($"{Path} is too large: it has {size:N0} {what}, and the limit is {limit:N0}.");
        }
    }

    private static ReadOnlySpan<byte> Utf8Of(string path)
    {
        using var file = UserFile.Open(path);
        using var bytes = new MemoryStream(file.CanSeek && file.Length <= MaxBytes ? (int)file.Length : 0);
        var block = new byte[1 << 16];
        while (file.Read(block) is > 0 and var count)
        {
            bytes.Write(
                Math.Max(file.CanSeek ? file.Length : 0, bytes.Length + count) <= MaxBytes
                    ? block.AsSpan(0, count)
                    : throw new BadInputException(
                        $"{path} is larger than {MaxBytes >> 20} MB, the most that a case may be."
                    )
            );
        }

        var raw = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        if (raw is [(byte)'{', not 0, ..] && Utf8.IsValid(raw))
        {
            return raw;
        }

        bytes.Position = 0;
        using var decoded = TextEncodings.Reader(Source.File(path), bytes);
        return Encoding.UTF8.GetBytes(decoded.ReadToEnd());
    }

    private BadInputException Lacks(string field) =>
        new($"{Path} has no {field}. A case needs arcs, a destination and a last_step.");

    private void ReadFields(ref CaseJson json, List<CaseFile>? listed)
    {
        json.Expect(JsonTokenType.StartObject, "a case");
        var ids = new HashSet<string>();
        var count = 0;
        while (json.NextProperty(out var name))
        {
            switch (name)
            {
                case "name" when listed is null:
                    Name = json.Id(name);
                    break;
                case "last_step":
                    LastStep = json.Whole(name, 0, MaxLastStep);
                    break;
                case "departure_step":
                    DepartureStep = json.Whole(name, 0, MaxLastStep);
                    break;
                case "alpha":
                    Alpha = json.Number(name, 0, Profile.MaxAlpha);
                    break;
                case "benchmark":
                    Benchmark = json.Number(name, 0, LinkData.MaxAmount);
                    break;
                case "weights":
                    Weights = json.Numbers(name, 0, PathQuery.MaxWeight);
                    break;
                case "origin":
                    Origin = json.Id(name);
                    break;
                case "destination":
                    destinations.Add(new(json.Id(name), json.Line()));
                    break;
                case "destinations":
                    for (json.Expect(JsonTokenType.StartArray, name); json.NextItem(); )
                    {
                        destinations.Add(new(json.Id("a destination"), json.Line()));
                    }

                    break;
                case "arcs" or "links":
                    for (json.Expect(JsonTokenType.StartArray, name); json.NextItem(); )
                    {
                        var given = CaseArc.Read(ref json, outcomes, count++);
                        foreach (var arc in name == "links" ? [given, given.Back()] : new[] { given })
                        {
                            Arcs.Add(
                                ids.Add(arc.Id)
                                    ? arc
                                    : throw json.Error($"two arcs have the id {UserText.Quote(arc.Id)}.")
                            );
                        }
                    }

                    break;
                case "cases" when listed is not null:
                    for (json.Expect(JsonTokenType.StartArray, name); json.NextItem(); )
                    {
                        listed.Add(
                            listed.Count < MaxCases
                                ? new(Path, outcomes)
                                : throw json.Error($"a file holds at most {MaxCases:N0} cases.")
                        );
                        listed[^1].Name = $"{listed.Count}";
                        listed[^1].ReadFields(ref json, null);
                    }

                    break;
                default:
                    json.Skip();
                    break;
            }
        }
    }

    private CaseFile Completed(CaseFile root)
    {
        Arcs = Arcs.Count > 0 ? Arcs : root.Arcs;
        destinations = destinations.Count > 0 ? destinations : root.destinations;
        Origin = Origin ?? root.Origin;
        DepartureStep = DepartureStep ?? root.DepartureStep;
        LastStep = LastStep ?? root.LastStep;
        Alpha = Alpha ?? root.Alpha;
        Benchmark = Benchmark ?? root.Benchmark;
        Weights = Weights ?? root.Weights;
        foreach (var arc in Arcs.Count > 0 ? Arcs : throw Lacks("arcs"))
        {
            Nodes.TryAdd(arc.From, Nodes.Count);
            Nodes.TryAdd(arc.To, Nodes.Count);
        }

        return destinations.Find(each => !Nodes.ContainsKey(each.Id)) is { Id: not null } unknown
            ? throw BadInputException.At(
                Path,
                unknown.Line,
                $"no arc starts or ends at the destination {UserText.Quote(unknown.Id)}."
            )
            : this;
    }

    private sealed record Destination(string Id, int Line);
}
