using System.Text.RegularExpressions;
using StreamRouting.Core;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Incidents;
using StreamRouting.Formats.Readings.Documents;
using StreamRouting.Formats.Readings.Tabular;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>Recognises a file of readings by its content.</summary>
internal static partial class FormatSniffer
{
    /// <summary>How many elements may come before the one that shows what an XML document is.</summary>
    private const int MaxLeadingElements = 200;

    private const int MaxColumnsNamed = 60;

    /// <summary>
    /// Null where it is not one, and then <paramref name="whyNot"/> is a sentence that says what it is.
    /// </summary>
    public static ReadingFile? Recognise(TextWindow window, FileContext file, out string whyNot)
    {
        var start = window.Start.TrimStart();
        whyNot = $"{file.Name} is not a file of readings: ";
        if (start[..Math.Min(start.Length, 200)].Count('\0') > 2)
        {
            whyNot += "it is not text.";
            return null;
        }

        if (start is ['<', ..] && DatexSituations.Recognises(start))
        {
            var situations = DatexSituations.Read(window, file.Settings.Network, file.Note);
            return new ReadingFile(file, "datex2-situations", []) { WorkZones = situations };
        }

        if (start is ['<', ..])
        {
            whyNot += "it is XML or HTML, but not DATEX II measured data, SUMO induction-loop output or GPX.";
            return Xml(new XmlCursor(window), file);
        }

        var isLaidOut = LaidOutJson().IsMatch(start);
        if (start is ['{', ..] && WzdxFeed.Recognises(start))
        {
            var zones = WzdxFeed.Read(window, file.Settings.Network, file.Note);
            return new ReadingFile(file, "wzdx", []) { WorkZones = zones };
        }

        if (isLaidOut || start is ['{', ..] || JsonLine().IsMatch(start[..Math.Min(start.Length, 2000)]))
        {
            var json = new JsonReadings(file);
            return isLaidOut
                ? new ReadingFile(file, "json", json.ReadObjects(window))
                : new ReadingFile(file, "json-lines", json.ReadLines(window));
        }

        if (HeaderSearch.Find(window, row => TableFormat.Of(row, file.Settings) is not null) is not { } header)
        {
            whyNot += WhyNoTable(window, file.Settings);
            return null;
        }

        var format = TableFormat.Of(header, file.Settings)!;
        return new ReadingFile(
            file,
            format.Name,
            format.Read(new ReadingRows(new Table(window, header, format.HasNames), file))
        );
    }

    private static ReadingFile? Xml(XmlCursor xml, FileContext file)
    {
        for (var count = 0; count < MaxLeadingElements && xml.Next(); count++)
        {
            switch (xml.Element)
            {
                case "gpx":
                    return new ReadingFile(file, "gpx", Gpx.Read(xml, file));
                case "detector" when xml.Depth == 0:
                    return new ReadingFile(file, "sumo-e1", SumoLoops.Read(xml, file));
                case "measurementSiteTable" or "html" or "osm":
                    return null;
                case "d2LogicalModel" or "messageContainer" or "payload" or "payloadPublication":
                    return new ReadingFile(file, "datex2", Datex.Read(xml, file));
            }
        }

        return null;
    }

    private static string WhyNoTable(TextWindow window, ReadingSettings settings)
    {
        var widest = 0;
        HeaderSearch.Find(window, row => (widest = Math.Max(widest, row.Names.Count)) < 0);
        if (HeaderSearch.Find(window, row => row.Names.Count * 2 > widest) is not { } header)
        {
            return "it is empty.";
        }

        if (
            header.Has("Fwy", "Dir")
            || header.Has("tmc", "start_latitude")
            || header.Has("from_node_id")
            || header.Has("node_id")
        )
        {
            return "it describes a network, and is for `streamrouting network import`.";
        }

        // A first row with no names could hold a vehicle's id.
        var names = header.Names.Take(12).Any(name => TimestampParts.IsTime(name))
            ? "it has no header"
            : $"its columns are "
                + $"{string.Join(", ", header.Names.Take(MaxColumnsNamed).Select(name => UserText.Quote(name)))}"
                + (header.Names.Count > MaxColumnsNamed ? $" and {header.Names.Count - MaxColumnsNamed:N0} more" : "");
        return settings.Columns.Values.FirstOrDefault(name => name != Fields.None && !header.Has(name)) is { } missing
                ? $"--map names the column {UserText.Quote(missing)}, but {names}."
            : header.Sample.Count == 0 ? "it has no rows below its first."
            : header.Has(settings, Field.Time) && header.HasSpeeds(settings)
                ? $"{names}, and none is known as the sensor's. Name it with --map sensor=COLUMN, or the only "
                    + $"sensor with --id."
            : $"{names}. It needs a time with a sensor and a speed, or with a position; "
                + "name them as in --map time=COLUMN --map sensor=COLUMN --map speed=COLUMN.";
    }

    [GeneratedRegex(@"\A(\[\s*\{|\{[ \t]*[\r\n]+\s*"")")]
    private static partial Regex LaidOutJson();

    // JSON Lines whose first line is damaged.
    [GeneratedRegex(@"\n\{ ?""\w+"" ?:")]
    private static partial Regex JsonLine();
}
