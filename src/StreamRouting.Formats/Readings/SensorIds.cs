using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>Gives each sensor id as the network spells it, and as one string however many rows repeat it.</summary>
internal sealed class SensorIds
{
    private const int MaxRemembered = 200_000;

    private readonly IdIndex<string> known = new();
    private readonly Dictionary<string, string> seen = new(StringComparer.Ordinal);

    public SensorIds(RoadNetwork? network)
    {
        foreach (var sensor in network?.Sensors ?? [])
        {
            known.TryAdd(sensor.Id, sensor.Id);
        }
    }

    public string Resolve(ReadOnlySpan<char> text)
    {
        if (!seen.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out var id))
        {
            var written = text.ToString();
            id = known.TryFind(written, out var own) ? own : written;
            if (seen.Count < MaxRemembered)
            {
                seen[written] = id;
            }
        }

        return id;
    }
}
