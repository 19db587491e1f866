namespace StreamRouting.Core.Guidance;

/// <summary>Finds the shares at which all the ways in use cost the same, and no other costs less.</summary>
internal static class SplitSolver
{
    // Each hundredth goes to the way that is then cheapest.
    private const int Steps = 100;

    /// <summary>The shares, in hundredths, of ways whose cost never falls as their share grows.</summary>
    public static double[] Equalise(int ways, Func<int, double, double> costAt)
    {
        var steps = new int[ways];
        var next = Enumerable.Range(0, ways).Select(way => costAt(way, 0.5 / Steps)).ToArray();
        for (var given = 0; given < Steps; given++)
        {
            var cheapest = 0;
            for (var way = 1; way < ways; way++)
            {
                cheapest = next[way] < next[cheapest] ? way : cheapest;
            }

            steps[cheapest]++;
            next[cheapest] = costAt(cheapest, (steps[cheapest] + 0.5) / Steps);
        }

        return Array.ConvertAll(steps, count => (double)count / Steps);
    }
}
