using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// The stored bytes of days and open windows. They belong to <see cref="StoreFormat.Version"/>; a usual cell takes
/// four.
/// </summary>
internal static class CellCodec
{
    private const long Gap = 0;
    private const long OneReading = 1;
    private const long TenReadings = 2;
    private const long Speeds = 3;
    private const long Everything = 4;
    private const ushort EveryHalfMinute = 0b11111_11111;

    public static byte[] Encode(LinkDay day)
    {
        var writer = new VarintWriter();
        writer.Write(day.Day.First.Index, day.Day.Length);
        foreach (var (source, cells) in day.Sources)
        {
            writer.Write(source);
            for (var at = 0; at < cells.Length; )
            {
                var from = at;
                while (at < cells.Length && cells[at].Readings == 0)
                {
                    at++;
                }

                if (at > from)
                {
                    writer.Write(Gap, at - from);
                }
                else
                {
                    Write(writer, cells[at++]);
                }
            }
        }

        return writer.ToArray();
    }

    /// <summary>
    /// Cells are placed by their own time, so they stay right even if the zone's rules for that date have changed.
    /// </summary>
    public static LinkDay Decode(ReadOnlySpan<byte> bytes, LocalDay day)
    {
        var reader = new VarintReader(bytes);
        var decoded = new LinkDay(day);
        var first = reader.Next() - day.First.Index;
        var end = first + reader.Next();
        while (reader.HasMore)
        {
            var cells = decoded.CellsOf(reader.NextText());
            for (var at = first; at < end; )
            {
                var kind = reader.Next();
                if (kind != Gap && Read(ref reader, kind) is var cell && at >= 0 && at < cells.Length)
                {
                    cells[at] = cell;
                }

                at += kind == Gap ? reader.Next() : 1;
            }
        }

        return decoded;
    }

    public static byte[] Encode(IEnumerable<OpenWindow> windows)
    {
        var writer = new VarintWriter();
        foreach (var window in windows)
        {
            writer.Write(window.Source);
            writer.Write(window.Hour, window.Samples.Length, window.SealedCells.Count);
            long before = 0;
            foreach (var sample in window.Samples)
            {
                writer.Write(
                    sample.UnixMilliseconds - before,
                    sample.Pace,
                    ((sample.Occupancy + 1) << 2) | (int)sample.Marks
                );
                before = sample.UnixMilliseconds;
            }

            foreach (var (interval, cell) in window.SealedCells)
            {
                writer.Write(interval.Index);
                Write(writer, cell);
            }
        }

        return writer.ToArray();
    }

    public static List<OpenWindow> DecodeWindows(ReadOnlySpan<byte> bytes)
    {
        var windows = new List<OpenWindow>();
        for (var reader = new VarintReader(bytes); reader.HasMore; )
        {
            var source = reader.NextText();
            var hour = (int)reader.Next();
            var sampleCount = reader.Next();
            var cellCount = reader.Next();
            var samples = ImmutableArray.CreateBuilder<Sample>();
            for (long time = 0; samples.Count < sampleCount; )
            {
                var step = reader.Next();
                var pace = (int)reader.Next();
                var rest = reader.Next();
                samples.Add(new Sample(time += step, pace, (short)((rest >> 2) - 1), (SampleMarks)(rest & 3)));
            }

            var beneath = ImmutableDictionary<FiveMinutes, Cell>.Empty;
            for (; cellCount > 0; cellCount--)
            {
                beneath = beneath.SetItem(new FiveMinutes((int)reader.Next()), Read(ref reader, reader.Next()));
            }

            windows.Add(new OpenWindow(source, hour, samples.DrainToImmutable(), beneath));
        }

        return windows;
    }

    public static byte[] Encode(IReadOnlyDictionary<int, Instant> hours)
    {
        var writer = new VarintWriter();
        foreach (var (hour, writtenAt) in hours)
        {
            writer.Write(hour, writtenAt.ToUnixTimeSeconds());
        }

        return writer.ToArray();
    }

    public static Dictionary<int, Instant> DecodeHours(ReadOnlySpan<byte> bytes)
    {
        var hours = new Dictionary<int, Instant>();
        for (var reader = new VarintReader(bytes); reader.HasMore; )
        {
            hours[(int)reader.Next()] = Instant.FromUnixTimeSeconds(reader.Next());
        }

        return hours;
    }

    private static void Write(VarintWriter writer, in Cell cell)
    {
        var plain = cell.Speeds == cell.Readings && cell is { Faulty: 0, Occupancies: 0 };
        if (!plain)
        {
            writer.Write(
                Everything,
                cell.PaceSum,
                cell.Readings,
                cell.HalfMinutes,
                cell.Speeds,
                cell.Faulty,
                cell.Occupancies,
                cell.OccupancySum,
                cell.ZeroOccupancies,
                cell.HighOccupancies,
                cell.OccupiedWithoutFlow
            );
        }
        else if (cell is { Readings: 1, HalfMinutes: 1 } or { Readings: 10, HalfMinutes: EveryHalfMinute })
        {
            writer.Write(cell.Readings == 1 ? OneReading : TenReadings, cell.PaceSum);
        }
        else
        {
            writer.Write(Speeds, cell.PaceSum, cell.Readings, cell.HalfMinutes);
        }
    }

    private static Cell Read(ref VarintReader reader, long kind) =>
        kind switch
        {
            OneReading => Plain(reader.Next(), 1, 1),
            TenReadings => Plain(reader.Next(), 10, EveryHalfMinute),
            Speeds => Plain(reader.Next(), reader.Next(), reader.Next()),
            Everything => Plain(reader.Next(), reader.Next(), reader.Next()) with
            {
                Speeds = (ushort)reader.Next(),
                Faulty = (ushort)reader.Next(),
                Occupancies = (ushort)reader.Next(),
                OccupancySum = (int)reader.Next(),
                ZeroOccupancies = (ushort)reader.Next(),
                HighOccupancies = (ushort)reader.Next(),
                OccupiedWithoutFlow = (ushort)reader.Next(),
            },
            _ => throw new InvalidDataException($"A stored value is damaged: it has a cell of kind {kind}."),
        };

    private static Cell Plain(long paceSum, long readings, long halfMinutes) =>
        new()
        {
            PaceSum = paceSum,
            Readings = (ushort)readings,
            Speeds = (ushort)readings,
            HalfMinutes = (ushort)halfMinutes,
        };
}
