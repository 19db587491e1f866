namespace StreamRouting.Pipeline.Checks;

/// <summary>One finding of <c>doctor</c>. Where it fails, the detail says what to ask for.</summary>
internal sealed record Check(string Name, bool Ok, string Detail)
{
    /// <summary>
    /// Advice lapses after 30 s by the subscriber's clock, and is renewed every 8 s by the planner's.
    /// </summary>
    private static readonly TimeSpan MostSkew = TimeSpan.FromSeconds(5);

    /// <summary>Passes if there are no faults.</summary>
    public static Check Of(string name, IEnumerable<string?> faults, string whenWell) =>
        faults.OfType<string>().ToList() is [_, ..] found
            ? new(name, false, string.Join(" ", found))
            : new(name, true, whenWell);

    /// <summary>Judges a server's clock, which was read at some moment between two readings of ours.</summary>
    public static Check OfClock(string name, DateTimeOffset before, DateTimeOffset theirs, DateTimeOffset after)
    {
        var skew =
            theirs > after ? theirs - after
            : theirs < before ? theirs - before
            : TimeSpan.Zero;
        var side = skew < TimeSpan.Zero ? "behind" : "ahead of";
        var found = FormattableString.Invariant(
            $"Its clock is {skew.Duration().TotalSeconds:0.0} s {side} this machine's."
        );
        return skew.Duration() <= MostSkew
            ? new(name, true, found)
            : new(name, false, $"{found} Have both kept by NTP.");
    }
}
