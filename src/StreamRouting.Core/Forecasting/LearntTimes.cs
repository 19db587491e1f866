using System.Runtime.InteropServices;

namespace StreamRouting.Core.Forecasting;

/// <summary>What history has seen of a link, besides detectors.</summary>
[Flags]
internal enum LinkEvidence : byte
{
    None = 0,

    /// <summary>Single vehicles have timed it, and no detector.</summary>
    Thin = 1,

    /// <summary>A drive has passed over it.</summary>
    Driven = 2,
}

/// <summary>The usual times of links that no detector watches.</summary>
/// <param name="Slowness">The mean time over free flow.</param>
/// <param name="Scatter">By link: the standard deviation of one vehicle's time, over the mean.</param>
internal sealed record ThinTimes(LinkFactors Slowness, float[] Scatter);

/// <summary>What single vehicles and whole drives have taught of the links.</summary>
/// <param name="Evidence">By link; empty where there is none.</param>
/// <param name="Thin">Null with too few thin cells.</param>
/// <param name="Correction">What drives took beyond the links' other times. Null with too few drives.</param>
internal sealed record LearntTimes(LinkEvidence[] Evidence, ThinTimes? Thin, LinkFactors? Correction)
{
    public static LearntTimes None { get; } = new([], null, null);

    public bool CoversEveryLink => Thin is not null || Correction is not null;

    public static LearntTimes Load(BinaryReader saved, int linkCount)
    {
        T[] Read<T>(int count)
            where T : struct
        {
            var values = new T[count];
            saved.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
            return values;
        }

        return new(
            Read<LinkEvidence>(saved.ReadInt32()),
            saved.ReadBoolean() ? new(new LinkFactors(saved, linkCount), Read<float>(linkCount)) : null,
            saved.ReadBoolean() ? new LinkFactors(saved, linkCount) : null
        );
    }

    public LinkEvidence EvidenceOn(int link) => link < Evidence.Length ? Evidence[link] : LinkEvidence.None;

    /// <summary>
    /// Null where the link has better: a detector's history or, if no vehicle has timed it, the simulated prior.
    /// </summary>
    public ThinTimes? ThinTimesFor(int link, HistoricalProfile expected, HistoricalProfile measured) =>
        float.IsNaN(EvidenceOn(link).HasFlag(LinkEvidence.Thin) ? measured.Level : expected.Level) ? Thin : null;

    public void Save(BinaryWriter writer)
    {
        writer.Write(Evidence.Length);
        writer.Write(MemoryMarshal.AsBytes(Evidence.AsSpan()));
        writer.Write(Thin is not null);
        Thin?.Slowness.Save(writer);
        writer.Write(MemoryMarshal.AsBytes<float>(Thin?.Scatter));
        writer.Write(Correction is not null);
        Correction?.Save(writer);
    }
}
