using System.Text.RegularExpressions;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>Reads the times of one file, settling once whether the day or the month comes first.</summary>
internal sealed partial class TimeReader(FileContext file)
{
    // Most files repeat each time for every sensor, so it is parsed once. A week of minutes fits.
    private const int MaxRemembered = 16_384;

    private readonly Dictionary<string, Instant> remembered = new(StringComparer.Ordinal);
    private string lastDate = "";
    private DateCandidates lastCandidates;
    private DateOrder? order = file.Settings.DateOrder;

    /// <summary>The zone in which the format writes local times.</summary>
    public DateTimeZone? FormatZone { get; init; }

    public DateOrder? FormatOrder { get; init; }

    /// <summary>
    /// Whether the format lists every day of a period, so that two dates in a row can show the order.
    /// </summary>
    public bool ListsEveryDay { get; init; }

    /// <summary>
    /// The file's times, as far ahead as they can be seen, for when the first date could be either way round.
    /// </summary>
    public IEnumerable<string> Ahead { get; init; } = [];

    /// <summary>
    /// Whether a bad cell must not be quoted, because a shifted row could have put a vehicle's id there.
    /// </summary>
    public bool HidesCells { get; init; }

    /// <summary>False, with the row rejected, where the text is no time.</summary>
    public bool TryRead(ReadOnlySpan<char> text, out Instant time)
    {
        if (remembered.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out time))
        {
            return true;
        }

        if (!TryParse(text, out time))
        {
            return false;
        }

        if (remembered.Count == MaxRemembered)
        {
            remembered.Clear();
        }

        remembered[text.ToString()] = time;
        return true;
    }

    private bool TryParse(ReadOnlySpan<char> text, out Instant time)
    {
        time = default;
        var shown = HidesCells ? "the time" : UserText.Quote(text);
        if (
            TimestampParts.Parse(text) is not { } written
            || CandidatesOf(written.Date) is not { IsDate: true } spelling
        )
        {
            return file.Reject(RowCauses.BadTime, $"{shown} is not a date and time such as 2012-05-01T07:30:00-07:00");
        }

        if (DateOf(spelling, written.Date) is not { } date)
        {
            return file.Reject(
                RowCauses.BadTime,
                $"{shown} has its day and month the other way round from the rest; see --date-order"
            );
        }

        var local = date.AtMidnight().PlusTicks(written.SinceMidnight.BclCompatibleTicks);
        if (written.Offset is { } offset)
        {
            time = local.WithOffset(offset).ToInstant();
            return true;
        }

        return TryPlace(local, written.ZoneName, shown, out time);
    }

    private bool TryPlace(LocalDateTime local, string? zoneName, string shown, out Instant time)
    {
        time = default;
        var zone = (file.Zone ??= ChooseZone()).Value;
        var mapping = zone.MapLocal(local);
        if (mapping.Count == 0)
        {
            return file.Reject(RowCauses.SkippedHour, $"the clocks of {zone.Id} never show {shown}");
        }

        if (zoneName is not null && zoneName != mapping.EarlyInterval.Name && zoneName != mapping.LateInterval.Name)
        {
            return file.Reject(
                RowCauses.BadTime,
                $"{shown} names a zone that {zone.Id} does not use then; see --time-zone"
            );
        }

        if (mapping.Count == 2 && zoneName is null && file.Settings.RepeatedHour is null)
        {
            file.Note(
                $"The clocks of {zone.Id} repeat an hour on {local.Date:uuuu-MM-dd}. "
                    + "Times in it that have no offset are read as the first of the two; see --repeated-hour."
            );
        }

        var second = zoneName is null
            ? file.Settings.RepeatedHour == RepeatedHour.Second
            : zoneName != mapping.EarlyInterval.Name;
        time = (second ? mapping.Last() : mapping.First()).ToInstant();
        return true;
    }

    private Decision<DateTimeZone> ChooseZone() =>
        (file.Settings.TimeZone, FormatZone, file.Settings.Network?.TimeZone) switch
        {
            ({ } asked, _, _) => new(asked, "--time-zone"),
            (_, { } own, _) => new(own, "the format's own"),
            (_, _, { } network) => new(network, "the network's"),
            _ => new(DateTimeZone.Utc, "the default; --time-zone sets another"),
        };

    private DateCandidates CandidatesOf(string date)
    {
        if (date != lastDate)
        {
            lastDate = date;
            lastCandidates = DateCandidates.Parse(date);
        }

        return lastCandidates;
    }

    private LocalDate? DateOf(DateCandidates date, string text)
    {
        if (date.MonthFirst == date.DayFirst)
        {
            return date.MonthFirst;
        }

        order ??= date.Proves
            ?? OrderInFileName(date)
            ?? OrderAhead()
            ?? (ListsEveryDay ? OrderOfNextDay(date) : null)
            ?? FormatOrder
            ?? throw BadInputException.At(
                file.Name,
                file.Line,
                $"{UserText.Quote(text)} could have the month or the day first. Add --date-order mdy or "
                    + "--date-order dmy."
            );
        return date.In(order.Value);
    }

    // A spreadsheet rewrites the dates in a day's file, but leaves the one in its name.
    private DateOrder? OrderInFileName(DateCandidates date)
    {
        var named = DateCandidates.Parse(DateInName().Match(Path.GetFileName(file.Name)).Value).MonthFirst;
        return named == date.MonthFirst ? DateOrder.MonthFirst
            : named == date.DayFirst ? DateOrder.DayFirst
            : null;
    }

    private DateOrder? OrderAhead() =>
        Ahead
            .Select(text => CandidatesOf(TimestampParts.Parse(text)?.Date ?? "").Proves)
            .FirstOrDefault(proof => proof is not null);

    private DateOrder? OrderOfNextDay(DateCandidates date)
    {
        var ahead = Ahead.Select(text => CandidatesOf(TimestampParts.Parse(text)?.Date ?? ""));
        var next = ahead.SkipWhile(each => each != date).FirstOrDefault(each => each.IsDate && each != date);
        return next.DayFirst == date.DayFirst?.PlusDays(1) ? DateOrder.DayFirst
            : next.MonthFirst == date.MonthFirst?.PlusDays(1) ? DateOrder.MonthFirst
            : null;
    }

    [GeneratedRegex("(?<![0-9])(19|20)[0-9]{2}([-_]?)[01][0-9]\\2[0-3][0-9](?![0-9])")]
    private static partial Regex DateInName();
}
