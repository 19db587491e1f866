using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>The words that a folder's cells use for a choice, both ways.</summary>
internal static class GmnsWords
{
    public static string Of(TurnPricing pricing) =>
        pricing switch
        {
            TurnPricing.Free => "none",
            TurnPricing.UTurns => "u_turns",
            _ => "all",
        };

    public static string? Of(TrafficControl control) =>
        control switch
        {
            TrafficControl.Yield => "yield",
            TrafficControl.Stop => "stop",
            TrafficControl.AllWayStop => "4_stop",
            TrafficControl.Signal => "signal",
            _ => null,
        };

    public static TurnPricing? Pricing(string word) =>
        Header.Fold(word) switch
        {
            "NONE" => TurnPricing.Free,
            "UTURNS" => TurnPricing.UTurns,
            "ALL" => TurnPricing.All,
            _ => null,
        };

    public static bool? IsLeft(string word) =>
        Header.Fold(word) switch
        {
            "LEFT" => true,
            "RIGHT" => false,
            _ => null,
        };

    /// <summary>
    /// Null for a word that GMNS does not have. Older versions of osm2gmns write 1 for a signal, and 0.
    /// </summary>
    public static TrafficControl? Control(string? word) =>
        word is null || NumberStyle.IsMissing(word)
            ? TrafficControl.None
            : Header.Fold(word.Split('.')[0]) switch
            {
                "NONE" or "NOCONTROL" or "0" => TrafficControl.None,
                "YIELD" => TrafficControl.Yield,
                "STOP" or "STOP2WAY" => TrafficControl.Stop,
                "4STOP" or "STOP4WAY" => TrafficControl.AllWayStop,
                "SIGNAL" or "SIGNALWITHRTOR" or "1" => TrafficControl.Signal,
                _ => null,
            };
}
