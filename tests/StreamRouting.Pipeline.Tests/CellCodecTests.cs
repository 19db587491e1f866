using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests;

public sealed class CellCodecTests
{
    private static readonly TrafficCalendar Calendar = new(TestMap.LosAngeles);
    private static readonly LocalDay LongDay = Calendar.Day(new LocalDate(2012, 11, 4));

    [Theory]
    [InlineData(300, false)]
    [InlineData(30, false)]
    [InlineData(20, true)]
    [InlineData(1700, true)]
    public void Days_and_open_windows_read_back_as_they_were(int seconds, bool withOccupancy)
    {
        var random = new Random(seconds);
        var accumulator = new CellAccumulator(Calendar, [], _ => null);
        Sample[] Samples() =>
            [
                .. Enumerable
                    .Range(0, 90_000 / seconds)
                    .Where(_ => random.Next(20) > 0)
                    .Select(at => Every(seconds, at, random.Next(3_600_000)))
                    .Select(sample =>
                        withOccupancy
                            ? sample with
                            {
                                Occupancy = (short)random.Next(-1, 10_001),
                                Marks = (SampleMarks)random.Next(4),
                            }
                            : sample
                    ),
            ];
        accumulator.Add("é,sensor", Samples());
        accumulator.SealAll();
        accumulator.Add("é,sensor", Samples());
        accumulator.Add(Sample.Probes, Samples());

        var day = CellCodec.Decode(CellCodec.Encode(accumulator.Written[LongDay.Date]), LongDay);
        var open = CellCodec.DecodeWindows(CellCodec.Encode(accumulator.Open));

        Assert.Equal(accumulator.Written[LongDay.Date].Sources, day.Sources);
        Assert.Equal(accumulator.Open.SelectMany(Flat), open.SelectMany(Flat));
        Assert.Contains(open, window => window.SealedCells.Count > 0);

        static IEnumerable<object> Flat(OpenWindow window) =>
            [
                window.Source,
                window.Hour,
                .. window.Samples.Cast<object>(),
                .. window.SealedCells.OrderBy(cell => cell.Key.Index).Cast<object>(),
            ];
    }

    [Theory]
    [InlineData(300)]
    [InlineData(30)]
    public void A_usual_cell_takes_four_bytes(int seconds)
    {
        var accumulator = new CellAccumulator(Calendar, [], _ => null);
        accumulator.Add("717490", [.. Enumerable.Range(0, 90_000 / seconds).Select(at => Every(seconds, at, 36_000))]);

        Assert.InRange(CellCodec.Encode(accumulator.Written[LongDay.Date]).Length, 4 * 300, (4 * 300) + 16);
    }

    private static Sample Every(int seconds, int at, int pace) =>
        new(LongDay.First.Start.ToUnixTimeMilliseconds() + (at * seconds * 1000L), pace);
}
