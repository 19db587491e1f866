using StreamRouting.Core;

namespace StreamRouting.Cli.Shell;

/// <summary>A report for a person: a label, a value, and details beneath it.</summary>
internal static class TextReport
{
    private const int LabelWidth = 13;
    private const int MaxLength = 600;

    /// <summary>Prints nothing for a null value.</summary>
    public static void Line(string label, string? value, IEnumerable<string>? details = null)
    {
        if (value is null)
        {
            return;
        }

        Console.Out.WriteLine(label.PadRight(LabelWidth) + UserText.Printable(value, MaxLength));
        foreach (var detail in details ?? [])
        {
            Console.Out.WriteLine(new string(' ', LabelWidth + 2) + UserText.Printable(detail, MaxLength));
        }
    }
}

/// <summary>How many things there are of some kind, and the ids of the first few.</summary>
internal sealed record IdList(int Count, IReadOnlyList<string> Examples)
{
    private const int MaxExamples = 10;

    public static IdList Of(IEnumerable<string> ids)
    {
        var all = ids.ToList();
        return new(all.Count, [.. all.Take(MaxExamples)]);
    }

    public override string ToString() =>
        Count == 0 ? "none" : $"{Count:N0} ({string.Join(", ", Examples)}{(Count > Examples.Count ? ", …" : "")})";
}
