using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using StreamRouting.Core;
using StreamRouting.Core.Policies;

namespace StreamRouting.Formats.Cases;

/// <summary>An arc as a case file gives it. Its PMFs are in order of their first step, and are ranges of a shared list.</summary>
internal sealed record CaseArc(string Id, string From, string To, List<(int Step, Range Outcomes)> Pmfs)
{
    private const int MaxTime = 1_000_000;

    // Three thirds written to three decimals are a PMF.
    private const double SumTolerance = 0.0015;

    public static CaseArc Read(ref CaseJson json, List<Outcome> outcomes, int index)
    {
        json.Expect(JsonTokenType.StartObject, "an arc");
        var (start, pmfs) = (json.Position, new List<(int Step, Range Outcomes)>());
        string? id = null, from = null, to = null;
        while (json.NextProperty(out var name))
        {
            switch (name)
            {
                case "id": id = json.Id("an arc's id"); break;
                case "from": from = json.Id("an arc's from"); break;
                case "to": to = json.Id("an arc's to"); break;
                case "pmfs": ReadPmfs(ref json, pmfs, outcomes); break;
                default: json.Skip(); break;
            }
        }

        pmfs.Sort((one, other) => one.Step.CompareTo(other.Step));
        return from is null || to is null || pmfs.Count == 0
            ? throw json.ErrorAt(start, "an arc needs from, to, and at least one PMF in pmfs.")
            : pmfs.DistinctBy(pmf => pmf.Step).Count() < pmfs.Count
                ? throw json.ErrorAt(start, "the arc has two PMFs for one step.")
            : new CaseArc(id ?? $"{index}", from, to, pmfs);
    }

    /// <summary>The PMF of the nearest listed step at or before this one, or else the first.</summary>
    public Range At(int step)
    {
        var (low, high) = (0, Pmfs.Count - 1);
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            (low, high) = Pmfs[middle].Step <= step ? (middle, high) : (low, middle - 1);
        }

        return Pmfs[low].Outcomes;
    }

    private static void ReadPmfs(ref CaseJson json, List<(int, Range)> pmfs, List<Outcome> outcomes)
    {
        json.Expect(JsonTokenType.StartObject, "pmfs");
        while (json.NextProperty(out var key))
        {
            var step = int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var whole)
                ? whole
                : throw json.Error($"a key of pmfs must be a step, 0 or more, and not {UserText.Quote(key)}.");
            pmfs.Add((step, ReadPmf(ref json, outcomes)));
        }
    }

    private static Range ReadPmf(ref CaseJson json, List<Outcome> outcomes)
    {
        json.Expect(JsonTokenType.StartArray, "a PMF");
        var (start, first, sum) = (json.Position, outcomes.Count, 0.0);
        while (json.NextItem())
        {
            json.Expect(JsonTokenType.StartArray, "an outcome, [steps, probability],");
            json.Advance();
            var steps = json.Whole("a travel time", 1, MaxTime);
            json.Advance();
            var chance = json.Number("a probability", 0, 1);
            sum += json.NextItem() ? throw json.Error("an outcome must be just [steps, probability].") : chance;
            if (chance > 0)
            {
                outcomes.Add(new Outcome(steps, steps, (float)chance));
            }
        }

        foreach (ref var outcome in CollectionsMarshal.AsSpan(outcomes)[first..])
        {
            outcome = outcome with { Probability = (float)(outcome.Probability / sum) };
        }

        return Math.Abs(sum - 1) <= SumTolerance
            ? first..outcomes.Count
            : throw json.ErrorAt(start, $"the probabilities of a PMF sum to {sum:0.####}, not 1.");
    }
}
