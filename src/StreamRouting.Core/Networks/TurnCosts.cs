namespace StreamRouting.Core.Networks;

/// <summary>Which turns of a network take time.</summary>
internal enum TurnPricing
{
    /// <summary>None, as in a planning model whose link times already include them.</summary>
    Free,

    /// <summary>Only turning back.</summary>
    UTurns,
}

/// <summary>The seconds that a turn takes, beyond the times of its two links.</summary>
internal static class TurnCosts
{
    public const double UTurnSeconds = 30;

    /// <summary>Infinite where no driver could make it. Listed bans are not looked at.</summary>
    public static double SecondsOf(this RoadNetwork network, Turn turn)
    {
        var entry = network[turn.From];
        if (network.TurnPricing == TurnPricing.Free || network[turn.To].To != entry.From)
        {
            return 0;
        }

        // A dead end leaves no choice. Elsewhere it takes a junction, and not a mere split in the road.
        var exits = network.Outgoing(entry.To).Length;
        return exits == 2 ? double.PositiveInfinity : UTurnSeconds;
    }
}
