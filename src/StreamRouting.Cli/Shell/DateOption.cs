using System.CommandLine;
using NodaTime;
using NodaTime.Text;
using StreamRouting.Core;

namespace StreamRouting.Cli.Shell;

internal static class DateOption
{
    public static LocalDate? DateOf(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option) is not { } text ? null
        : LocalDatePattern.Iso.Parse(text.Trim()) is { Success: true, Value.Year: >= 1 } date ? date.Value
        : throw new BadInputException($"{option.Name} takes a date such as 2012-06-04, not {UserText.Quote(text)}.");
}
