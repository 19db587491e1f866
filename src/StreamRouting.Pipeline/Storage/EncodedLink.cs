using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// Some fields of a link's hash at one revision, as they are stored. Decoded they take eight times the room.
/// </summary>
/// <param name="Link">The link.</param>
/// <param name="Revision">Grows with every write; 0 for a link with no cells.</param>
/// <param name="Open">The sensors' open windows.</param>
/// <param name="ProbeHours">The list of the probes' open hours.</param>
/// <param name="Dates">Those that were asked for, oldest first.</param>
/// <param name="Days">The cells of each; null where it has none.</param>
internal sealed record EncodedLink(
    LinkId Link,
    long Revision,
    byte[] Open,
    byte[] ProbeHours,
    LocalDate[] Dates,
    byte[]?[] Days
)
{
    public long Bytes => Open.Length + ProbeHours.Length + Days.Sum(day => day?.Length ?? 0);
}

/// <summary>A write to a link's hash, and what that holds once it is made.</summary>
internal sealed record LinkWrite(EncodedLink After, GuardedWrite Write);

/// <summary>What a batch did to one link's paces from probes.</summary>
/// <param name="Hours">Every open hour, with when it was last added to.</param>
/// <param name="Windows">Those that changed.</param>
/// <param name="Days">The days that they changed.</param>
internal sealed record ProbeChanges(
    IReadOnlyDictionary<int, Instant> Hours,
    IEnumerable<OpenWindow> Windows,
    IEnumerable<LinkDay> Days
);
