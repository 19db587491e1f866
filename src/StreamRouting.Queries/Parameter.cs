using StreamRouting.Analysis;
using StreamRouting.Core;

namespace StreamRouting.Queries;

/// <summary>A parameter that is read only when certain things are to be found.</summary>
internal sealed record Parameter(string Name, bool IsGiven, params string[] Finds)
{
    /// <summary>Refuses one that was given and would not be read, so that nobody believes it had an effect.</summary>
    public static void RefuseUnused(IEnumerable<Parameter> parameters, string find)
    {
        if (parameters.FirstOrDefault(each => each.IsGiven && !each.Finds.Contains(find)) is { } unused)
        {
            throw new BadInputException($"The {unused.Name} is for finding {Method.Listed(unused.Finds)}, not {find}.");
        }
    }
}
