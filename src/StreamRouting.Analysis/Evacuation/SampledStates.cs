using System.Numerics;
using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>How an arc turns out at one step.</summary>
internal readonly record struct ArcState(int Steps, int Capacity);

/// <summary>
/// States of the whole network, stratified: over the samples, each outcome of each arc and step appears in proportion
/// to its probability, and what is left over by rounding is made up in the next rounds. Draws are worked out from their
/// place and not stored, so any plan meets the same states, on any thread.
/// </summary>
internal sealed class SampledStates(int count, int seed, int round = 0)
{
    private readonly double shift = VanDerCorput(round);

    public int Count => count;

    public ArcState Draw(int sample, int arc, int step, ArcDistribution passage)
    {
        var key = Mix(Mix((ulong)seed) + ((ulong)arc << 32) + (ulong)(2 * step));
        return new ArcState(Draw(sample, key, passage.Steps), Draw(sample, Mix(key), passage.Capacity));
    }

    // 0, 1/2, 1/4, 3/4, ...: each falls in the widest gap that the others have left.
    private static double VanDerCorput(int index) => index == 0 ? 0 : ((index % 2) + VanDerCorput(index / 2)) / 2;

    // The finaliser of SplitMix64.
    private static ulong Mix(ulong bits)
    {
        bits = (bits + 0x9E3779B97F4A7C15) ^ ((bits + 0x9E3779B97F4A7C15) >> 30);
        bits = (bits * 0xBF58476D1CE4E5B9) ^ ((bits * 0xBF58476D1CE4E5B9) >> 27);
        return (bits * 0x94D049BB133111EB) ^ ((bits * 0x94D049BB133111EB) >> 31);
    }

    private int Draw(int sample, ulong key, Pmf pmf)
    {
        if (pmf.Count == 1)
        {
            return (int)pmf.Min;
        }

        var offset = ((key >> 11) / (double)(1UL << 53)) + shift;
        return (int)pmf.Quantile((Stratum(sample, Mix(key + (ulong)round)) + offset - (int)offset) / count);
    }

    // A keyed shuffle. Each operation is one-to-one on the bits of the mask, and results beyond the count go round
    // again.
    private int Stratum(int sample, ulong key)
    {
        var mask = BitOperations.RoundUpToPowerOf2((uint)count) - 1;
        var place = (uint)sample;
        var half = (BitOperations.PopCount(mask) + 1) / 2;
        do
        {
            for (var bits = key; bits != 0; bits >>= 22)
            {
                place = ((place * ((uint)bits | 1)) + (uint)(bits >> 11)) & mask;
                place ^= place >> half;
            }
        } while (place >= count);
        return (int)((place + (key >> 40)) % (ulong)count);
    }
}
