using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>Turns one day's readings into conditions and flows, by the steps that the pipeline takes.</summary>
internal sealed class LiveFeed(DayModel model)
{
    private readonly RoadNetwork network = model.Network;
    private readonly LinkFlow?[] flows = new LinkFlow?[model.Network.Links.Length];
    private readonly CellAccumulator[] cells =
    [
        .. model.Network.LinkIds.Select(_ => new CellAccumulator(model.Calendar, [], _ => null)),
    ];

    public Conditions Conditions { get; private set; } = new(model, default, [], []);

    public Task<LinkHistory> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates) =>
        Task.FromResult(
            new LinkHistory(link, [.. dates.Select(cells[link.Index].Written.GetValueOrDefault).OfType<LinkDay>()])
        );

    public void Add(Instant now, IEnumerable<DetectorReading> readings)
    {
        foreach (var reading in readings)
        {
            if (ReadingValidator.Validate(reading, network, now, out var sensor).Sample is not { } sample)
            {
                continue;
            }

            foreach (var link in sensor!.Links)
            {
                cells[link.Index].Add(sensor.Id, [sample]);
                if (reading.Flow is { } flow)
                {
                    var count = new FlowCount(reading.Time, flow, sample.Pace);
                    flows[link.Index] = LinkFlow.After(flows[link.Index], count, network[link]);
                }
            }
        }

        var states = network.LinkIds.Select(link =>
            LinkState.At(network, link, [.. cells[link.Index].Written.Values], FiveMinutes.Containing(now))
        );
        Conditions = new Conditions(model, now, [.. states], []) { Flows = [.. flows] };
    }
}
