using Microsoft.AspNetCore.Mvc;
using StreamRouting.Core;

namespace StreamRouting.Gateway.Routes;

/// <summary>A <see cref="RouteQuestion"/> as a query string.</summary>
internal sealed record RouteQuery(
    [FromQuery(Name = "from")] string? From,
    [FromQuery(Name = "to")] string? To,
    [FromQuery(Name = "at")] string? At,
    [FromQuery(Name = "alpha")] double? Alpha,
    [FromQuery(Name = "from_link")] string? FromLink,
    [FromQuery(Name = "arrive_by")] string? ArriveBy,
    [FromQuery(Name = "confidence")] double? Confidence,
    [FromQuery(Name = "deadline")] string? Deadline,
    [FromQuery(Name = "profile")] string? Profile,
    [FromQuery(Name = "weight")] string[]? Weights,
    [FromQuery(Name = "ban")] string[]? Bans)
{
    public RouteQuestion ToQuestion() => From is null || To is null
        ? throw new BadInputException("Give both from and to: a node's id or name, or lon,lat.")
        : new RouteQuestion(From, To)
        {
            At = TimeIn(At),
            Alpha = Alpha,
            Profile = Profile,
            Weights = Weights,
            Bans = Bans,
            FromLink = FromLink,
            ArriveBy = TimeIn(ArriveBy),
            Confidence = Confidence,
            Deadline = TimeIn(Deadline),
        };

    /// <summary>An offset's plus sign arrives as a space unless the caller encoded it.</summary>
    public static string? TimeIn(string? text) =>
        text is [.., ' ', _, _, ':', _, _] && text.Length > 19 ? $"{text[..^6]}+{text[^5..]}" : text;
}
