using System.Text;
using System.Text.Json;
using StreamRouting.Core;

namespace StreamRouting.Studies.Cases;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Walks a JSON document a token at a time, because a case can hold millions of numbers. Its errors name the line.
/// </summary>
internal ref struct CaseJson(string path, ReadOnlySpan<byte> text)
{
    private readonly ReadOnlySpan<byte> text = text;
    private Utf8JsonReader reader = new(
        text,
        new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
    );

    private int countedBytes;
    private int countedLines;

    public readonly long Position => reader.TokenStartIndex;

    public readonly JsonTokenType Token => reader.TokenType;

    /// <summary>Counts on from where it was last asked.</summary>
    public int Line()
    {
        countedLines += text[countedBytes..(int)Position].Count((byte)'\n');
        countedBytes = (int)Position;
        return 1 + countedLines;
    }

    public readonly BadInputException Error(string cause) => ErrorAt(Position, cause);

    public readonly BadInputException ErrorAt(long position, string cause) =>
        BadInputException.At(path, 1 + text[..(int)position].Count((byte)'\n'), cause);

    public bool Advance() => reader.Read();

    public void Skip() => reader.Skip();

    public readonly void Expect(JsonTokenType token, string what)
    {
        if (reader.TokenType != token)
        {
            throw Error($"{what} must be {(token == JsonTokenType.StartObject ? "an object" : "a list")}.");
        }
    }

    /// <summary>Moves to the value of the object's next property.</summary>
    public bool NextProperty(out string name)
    {
        name = reader.Read() && reader.TokenType == JsonTokenType.PropertyName ? reader.GetString()! : "";
        return reader.TokenType == JsonTokenType.PropertyName && reader.Read();
    }

    /// <summary>Moves to the list's next item.</summary>
    public bool NextItem() => reader.Read() && reader.TokenType != JsonTokenType.EndArray;

    public string Id(string what) =>
        reader.TokenType switch
        {
            JsonTokenType.String => reader.GetString(),
            JsonTokenType.Number => Encoding.UTF8.GetString(reader.ValueSpan),
            _ => null,
        }
            is { Length: > 0 and <= UserText.MaxIdLength } id
            ? id
            : throw Error($"{what} must be a name of 1 to {UserText.MaxIdLength} characters.");

    public double Number(string what, double least, double most) =>
        reader.TokenType == JsonTokenType.Number
        && reader.TryGetDouble(out var value)
        && value >= least
        && value <= most
            ? value
            : throw Error($"{what} must be a number from {least:N0} to {most:N0}.");

    public double[] Numbers(string what, double least, double most)
    {
        var numbers = new List<double>();
        for (Expect(JsonTokenType.StartArray, what); NextItem(); )
        {
            numbers.Add(Number($"each of {what}", least, most));
        }

        return [.. numbers];
    }

    /// <summary>NaN for one that is too large to hold.</summary>
    public double AnyNumber() => reader.TryGetDouble(out var value) ? value : double.NaN;

    public int Whole(string what, int least, int most) =>
        Number(what, least, most) is var value && double.IsInteger(value)
            ? (int)value
            : throw Error($"{what} must be a whole number, not {value}.");
}
