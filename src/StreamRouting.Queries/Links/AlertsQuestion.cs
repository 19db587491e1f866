using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Alerts;
using StreamRouting.Core.Forecasting;

namespace StreamRouting.Queries.Links;

/// <summary>Some alerts, and the conditions whose model judged them.</summary>
internal sealed record FoundAlerts(IReadOnlyList<Alert> Alerts, Conditions Conditions);

/// <summary>The alerts of a past moment or day, found again from the stored cells.</summary>
internal sealed record AlertsQuestion : IQuestion<FoundAlerts>
{
    /// <summary>Asks for those that were in force then; by default now.</summary>
    public string? At { get; init; }

    /// <summary>Asks for all of a local date.</summary>
    public DateOnly? Day { get; init; }

    public async Task<FoundAlerts> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var traffic = context.Traffic;
        var lastReading = (await traffic.SummaryAsync()).LastReading;
        if (Day is not { } date)
        {
            var then = await traffic.AtAsync(await context.TimeOfAsync(At), cancellation);
            var known = LinkState.KnownAt(then.Now, lastReading);
            return new FoundAlerts(await new AlertFinder(traffic.ReadAsync).FindAsync(then, known), then);
        }

        if (At is not null || date.Year is < 1970 or > 2199)
        {
            throw new BadInputException("Give either at, or a day between 1970 and 2199.");
        }

        var day = traffic.Calendar.Day(LocalDate.FromDateOnly(date));
        var conditions = await traffic.AtAsync(day.First.Start, cancellation);
        var newest = LinkState.KnownAt(await traffic.NowAsync(), lastReading);
        var first = day.First - LinkState.MaxIntervals;
        var last = newest - day.Last < 0 ? newest : day.Last;
        var links = traffic.ReadAllAsync(LinkState.DatesFor(day.Date));
        var alerts = last - day.First < 0 ? [] : await AlertFinder.ScanAsync(conditions.Model, links, first, last);
        return new FoundAlerts(alerts.FindAll(alert => !(alert.End <= day.First.Start)), conditions);
    }
}
