using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Incidents;

namespace StreamRouting.Formats.Readings;

/// <summary>One file of readings, whose format has been recognised from its content.</summary>
internal sealed class ReadingFile(FileContext context, string format, IEnumerable<Reading> readings)
{
    public string Name => context.Name;

    /// <inheritdoc cref="FileContext.Origin"/>
    public string Origin => context.Origin;

    public string Format => format;

    /// <summary>The line of the reading last yielded.</summary>
    public long Line => context.Line;

    /// <summary>Lazy, and good for one pass before the next file is asked for.</summary>
    public IEnumerable<Reading> Readings => readings;

    /// <summary>Known once a speed has been read.</summary>
    public Decision<SpeedUnit>? Unit => context.Unit;

    /// <summary>The zone of its local times; null if every time so far had an offset.</summary>
    public Decision<DateTimeZone>? Zone => context.Zone;

    /// <summary>Rows so far that were sound but not wanted, by reason.</summary>
    public IReadOnlyDictionary<string, long> Skipped => context.Skipped;

    /// <summary>The road works of a WZDx feed, which has no readings. Null for every other format.</summary>
    public WorkZones? WorkZones { get; init; }

    /// <summary>Whether it is one snapshot of many, of which those of the night have no readings.</summary>
    public bool MayBeEmpty { get; init; }

    /// <summary>The same file, with something done to its readings on their way.</summary>
    public ReadingFile Through(Func<IEnumerable<Reading>, IEnumerable<Reading>> step) =>
        new(context, format, step(readings)) { WorkZones = WorkZones, MayBeEmpty = MayBeEmpty };
}
