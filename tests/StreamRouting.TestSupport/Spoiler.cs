using System.Text;

namespace StreamRouting.TestSupport;

/// <summary>
/// Makes seeded faults in good input, for fuzzing. <c>FUZZ_ROUNDS</c> in the environment makes a longer run.
/// </summary>
internal static class Spoiler
{
    private static readonly string[] Splinters =
    [
        "",
        "0",
        "-1",
        "1e308",
        "1e-320",
        "NaN",
        "Infinity",
        "99999999999999999999",
        "90",
        "180",
        "\"",
        "'",
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\0",
        ".",
        ":",
        "<",
        ">",
        "&",
        "{",
        "}",
        "[",
        "]",
        "null",
        "\\ud800",
        "\uFEFF",
        "\uFFFF",
        "٣",
        "0001-01-01 00:00",
        "9999-12-31T23:59:59-17:00",
        new('9', 300),
    ];

    public static int Rounds { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("FUZZ_ROUNDS"), out var rounds) ? rounds : 100;

    public static byte[] Spoil(byte[] good, int seed)
    {
        var random = new Random(seed);
        return Enumerable.Range(0, random.Next(1, 4)).Aggregate(good, (bytes, _) => Spoil(bytes, random));
    }

    public static byte[] Spoil(string good, int seed) => Spoil(Encoding.UTF8.GetBytes(good), seed);

    private static byte[] Spoil(byte[] bytes, Random random)
    {
        var at = random.Next(bytes.Length + 1);
        var end = Math.Min(bytes.Length, at + random.Next(12));
        var wordStart = at;
        var wordEnd = at;
        for (; wordStart > 0 && IsWord(bytes[wordStart - 1]); wordStart--) { }

        for (; wordEnd < bytes.Length && IsWord(bytes[wordEnd]); wordEnd++) { }

        var splinter = Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]);
        return random.Next(10) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. bytes[end..]],
            2 => [.. bytes[..end], .. bytes[random.Next(at + 1)..]],
            3 or 4 => [.. bytes[..at], (byte)random.Next(256), .. bytes.Skip(at + 1)],
            5 => [.. bytes[..at], (byte)random.Next('0', '9' + 1), .. bytes.Skip(at + 1)],
            6 => [.. bytes[..at], .. splinter, .. bytes[at..]],
            _ => [.. bytes[..wordStart], .. splinter, .. bytes[wordEnd..]],
        };

        static bool IsWord(byte letter) => char.IsAsciiLetterOrDigit((char)letter) || letter is (byte)'.' or (byte)'-';
    }
}
