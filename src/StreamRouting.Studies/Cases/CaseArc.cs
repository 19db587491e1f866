using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;

namespace StreamRouting.Studies.Cases;

/// <summary>The PMF that holds from a step on.</summary>
internal readonly record struct StepPmf(int Step, Range Outcomes);

/// <summary>
/// An arc as a case file gives it. Its PMFs are in order of their first step, and are ranges of a shared list.
/// </summary>
internal sealed record CaseArc(string Id, string From, string To, int Line, List<StepPmf> Pmfs)
{
    private const int MaxTime = 1_000_000;
    private const string CriterionSuffix = "_pmfs";

    // Three thirds written to three decimals are a PMF.
    private const double SumTolerance = 0.0015;

    /// <summary>The PMFs of whatever else counts: <c>cost_pmfs</c> are those of <c>cost</c>.</summary>
    public OrderedDictionary<string, List<StepPmf>>? Criteria { get; private set; }

    public double[]? Samples { get; private set; }

    /// <summary>Its other numbers, not yet checked, since a policy reads none of them.</summary>
    public OrderedDictionary<string, double>? Attributes { get; private set; }

    public Dictionary<string, bool>? Flags { get; private set; }

    /// <summary>The same the other way.</summary>
    public CaseArc Back() => this with { Id = Id + Links.LinkTable.Reverse, From = To, To = From };

    public static CaseArc Read(ref CaseJson json, List<(double, double)> outcomes, int index)
    {
        json.Expect(JsonTokenType.StartObject, "an arc");
        var start = json.Position;
        var arc = new CaseArc($"{index}", "", "", json.Line(), []);
        string? id = null,
            from = null,
            to = null;
        while (json.NextProperty(out var name))
        {
            switch (name, json.Token)
            {
                case ("id", _):
                    id = json.Id("an arc's id");
                    break;
                case ("from", _):
                    from = json.Id("an arc's from");
                    break;
                case ("to", _):
                    to = json.Id("an arc's to");
                    break;
                case ("pmfs", _):
                    ReadPmfs(ref json, arc.Pmfs, outcomes, start, areTimes: true);
                    break;
                case ("samples", JsonTokenType.StartArray):
                    arc.Samples = json.Numbers(name, 0, LinkData.MaxAmount);
                    break;
                case (_, JsonTokenType.Number):
                    (arc.Attributes ??= [])[name] = json.AnyNumber();
                    break;
                case (_, JsonTokenType.True or JsonTokenType.False):
                    (arc.Flags ??= [])[name] = json.Token == JsonTokenType.True;
                    break;
                case var _ when name.EndsWith(CriterionSuffix, StringComparison.Ordinal):
                    ReadPmfs(
                        ref json,
                        (arc.Criteria ??= [])[name[..^CriterionSuffix.Length]] = [],
                        outcomes,
                        start,
                        areTimes: false
                    );
                    break;
                default:
                    json.Skip();
                    break;
            }
        }

        return from is null || to is null || (arc.Pmfs.Count == 0 && arc.Samples is null && arc.Attributes is null)
            ? throw json.ErrorAt(
                start,
                "an arc needs from, to, and at least one PMF in pmfs, or else samples or some number."
            )
            : arc with
            {
                Id = id ?? arc.Id,
                From = from,
                To = to,
            };
    }

    private static void ReadPmfs(
        ref CaseJson json,
        List<StepPmf> pmfs,
        List<(double, double)> outcomes,
        long start,
        bool areTimes
    )
    {
        json.Expect(JsonTokenType.StartObject, "pmfs");
        while (json.NextProperty(out var key))
        {
            var step = int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var whole)
                ? whole
                : throw json.Error($"a key of pmfs must be a step, 0 or more, and not {UserText.Quote(key)}.");
            pmfs.Add(new(step, ReadPmf(ref json, outcomes, areTimes)));
        }

        pmfs.Sort((one, other) => one.Step.CompareTo(other.Step));
        if (pmfs.DistinctBy(pmf => pmf.Step).Count() < pmfs.Count)
        {
            throw json.ErrorAt(start, "the arc has two PMFs for one step.");
        }
    }

    private static Range ReadPmf(ref CaseJson json, List<(double Value, double Chance)> outcomes, bool areTimes)
    {
        json.Expect(JsonTokenType.StartArray, "a PMF");
        var start = json.Position;
        var first = outcomes.Count;
        var sum = 0.0;
        while (json.NextItem())
        {
            json.Expect(JsonTokenType.StartArray, "an outcome, [steps, probability],");
            json.Advance();
            var value = areTimes
                ? json.Whole("a travel time", 1, MaxTime)
                : json.Number("an amount", 0, LinkData.MaxAmount);
            json.Advance();
            var chance = json.Number("a probability", 0, 1);
            sum += json.NextItem() ? throw json.Error("an outcome must be just [steps, probability].") : chance;
            if (chance > 0)
            {
                outcomes.Add((value, chance));
            }
        }

        foreach (ref var outcome in CollectionsMarshal.AsSpan(outcomes)[first..])
        {
            outcome.Chance /= sum;
        }

        return Math.Abs(sum - 1) <= SumTolerance
            ? first..outcomes.Count
            : throw json.ErrorAt(start, $"the probabilities of a PMF sum to {sum:0.####}, not 1.");
    }
}
