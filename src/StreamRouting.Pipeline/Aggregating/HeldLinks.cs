using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>
/// The open windows and current days of the links that an aggregator last wrote, so that it need not read them back.
/// One that is out of date only fails its next write. Nothing is evicted: readings go round all the links in turn,
/// where dropping the least recently used would miss every time.
/// </summary>
internal sealed class HeldLinks(int linkCount)
{
    public const long MaxBytes = 256 << 20;

    private readonly EncodedLink?[] links = new EncodedLink?[linkCount];
    private long bytes;

    /// <summary>Gives a link up to be written, if it is held with just these dates.</summary>
    public EncodedLink? Take(LinkId link, LocalDate[] dates)
    {
        var held = Interlocked.Exchange(ref links[link.Index], null);
        Interlocked.Add(ref bytes, -(held?.Bytes ?? 0));
        return held?.Dates.SequenceEqual(dates) == true ? held : null;
    }

    // The probes' windows are removed ahead of the fence, so their list must always be fresh.
    public void Keep(EncodedLink link)
    {
        if (link.ProbeHours is [] && Interlocked.Read(ref bytes) < MaxBytes)
        {
            Interlocked.Add(
                ref bytes,
                link.Bytes - (Interlocked.Exchange(ref links[link.Link.Index], link)?.Bytes ?? 0)
            );
        }
    }
}
