using StreamRouting.Analysis.Estimation;
using StreamRouting.Cli.Shell;

namespace StreamRouting.Cli.Studies;

/// <summary>A reading and its correction, in vehicles or seconds.</summary>
internal sealed record CorrectedReading(
    string Name,
    double Read,
    double Corrected,
    double Sds,
    IReadOnlyList<string> Against
)
{
    public static CorrectedReading Of(ReadingCorrection each, int stepSeconds)
    {
        var unit = each.Reading.Group is null ? 1 : stepSeconds;
        return new(each.Reading.Name, unit * each.Reading.Value, unit * each.Value, each.Sds, each.Against);
    }

    public override string ToString() =>
        $"{Name} read {Read:#,0.#}, and becomes {Corrected:#,0.#}: it is at odds with "
        + (Against.Count > 0 ? string.Join("; ", Against) : "the demand and the time that trips may take");
}

internal sealed record Interval(double Least, double Greatest);

internal sealed record LinkVolume(string LinkId, double Least, double Greatest);

internal sealed record NewSensor(string LinkId, double Width);

/// <summary>What <c>estimate</c> prints.</summary>
internal sealed record EstimateReport(
    int StepSeconds,
    int Groups,
    int Readings,
    double SumOfSquares,
    IReadOnlyList<CorrectedReading> Contradictions,
    Interval VehicleHours,
    IReadOnlyList<LinkVolume> Links,
    double? Reliability,
    IReadOnlyList<NewSensor> NewSensors
)
{
    /// <summary>A correction of more sds than this is no longer the reading's own error.</summary>
    public const double Contradiction = 2;

    private const int Shown = 10;

    public void Print()
    {
        var moved = $"{Contradictions.Count:N0} had to move by over {Contradiction} sds";
        TextReport.Line(
            "readings",
            $"{Readings:N0}, on {Groups:N0} groups in steps of {StepSeconds} s; {moved}",
            Contradictions.Take(Shown).Select(each => $"{each}")
        );
        TextReport.Line("total time", $"{VehicleHours.Least:#,0.#} to {VehicleHours.Greatest:#,0.#} vehicle-hours");
        if (Links.Count > 0)
        {
            var widest = Links
                .OrderBy(each => each.Least - each.Greatest)
                .Take(Shown)
                .Select(each => $"{each.LinkId}: {each.Least:#,0.#} to {each.Greatest:#,0.#}");
            TextReport.Line(
                "volumes",
                Links.Count > Shown ? $"the widest of {Links.Count:N0} links" : "in vehicles",
                widest
            );
        }

        if (NewSensors.Count > 0)
        {
            var (name, least, greatest) =
                Links.Count > 0 ? Links[0] : new("the total time", VehicleHours.Least, VehicleHours.Greatest);
            var widths = NewSensors.Select(each => $"a counter on {each.LinkId} leaves at most {each.Width:#,0.#}");
            TextReport.Line("new sensor", $"{name} is open by {greatest - least:#,0.#}", widths);
        }
    }
}
