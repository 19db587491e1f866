using System.Globalization;
using System.Text.Json;
using NodaTime;

namespace StreamRouting.Core;

/// <summary>How values are spelt in answers, messages and the store.</summary>
internal static class WireNames
{
    /// <summary>In snake case, such as <c>free_flow</c>.</summary>
    public static string WireName<T>(this T value)
        where T : struct, Enum => Of<T>.Names[value];

    public static string WireName(this LocalTime slot) => slot.ToString("HH:mm", CultureInfo.InvariantCulture);

    private static class Of<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> Names = Enum.GetValues<T>()
            .ToDictionary(value => value, value => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()));
    }
}
