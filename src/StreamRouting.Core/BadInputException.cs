namespace StreamRouting.Core;

/// <summary>
/// The user's file, option or question is at fault. The message is a sentence fit to show them as it is.
/// </summary>
internal class BadInputException(string message, Exception? inner = null) : Exception(message, inner)
{
    public static BadInputException At(string file, long line, string cause) => new($"{file}, line {line}: {cause}");
}
