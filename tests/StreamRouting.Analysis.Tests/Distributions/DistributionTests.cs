using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Tests.Paths;

namespace StreamRouting.Analysis.Tests.Distributions;

public class DistributionTests
{
    internal static readonly string[] Orders = ["first", "second", "third"];

    /// <summary>
    /// Dominance by its definition, at benchmarks so close that no crossing between whole numbers is missed.
    /// </summary>
    internal static bool CoversByDefinition(double[] x, double[] y, int order)
    {
        double Moment(double[] samples, double b) =>
            samples.Where(time => time > b).Sum(time => Math.Pow(time - b, order - 1)) / samples.Length;
        var least = x.Concat(y).Min() - 1;
        var fine = order == 3 ? 60.0 : 1;
        return x.Average() <= y.Average() + 1e-9
            && Enumerable
                .Range(0, (int)((x.Concat(y).Max() - least) * fine))
                .All(at => Moment(x, least + (at / fine)) <= Moment(y, least + (at / fine)) + 1e-9);
    }

    [Fact]
    public void The_measures_of_Zhang_are_reproduced()
    {
        var given = WorkedCase.Read("zhang-measures");
        var arcs = given["table_3_2"]!["samples"].Fields().ToDictionary(each => each.Key, each => each.Value.Numbers());
        Samples.Add(arcs["arc1"], arcs["arc2"], arcs["path"] = new double[5]);
        Assert.Equal(given["table_3_2"]!["expected_path_samples"].Numbers(), arcs["path"]);
        foreach (
            var (name, expected) in given["table_3_1"]!
                ["expected"]
                .Fields()
                .Concat(given["table_3_2"]!["expected"].Fields())
        )
        {
            var samples = arcs.GetValueOrDefault(name) ?? given["table_3_1"]!["samples"]![name].Numbers();
            expected["mean"].IsNear(Samples.Mean(samples));
            expected["sd"].IsNear(Samples.Sd(samples));
            expected["ssd_about_mean"].IsNear(new Risk { Measure = RiskMeasure.SsdMean }.Of(samples));
            expected["skewness"].IsNear(Textbook.Skewness(samples));
        }

        var sum = Pmf.OfSamples(arcs["arc1"]).Plus(Pmf.OfSamples(arcs["arc2"]));
        given["table_3_2"]!
            ["expected_path_ssd_if_arcs_were_independent"]
            .IsNear(
                Math.Sqrt(sum.Outcomes.Sum(each => each.Probability * Math.Pow(Math.Max(0, each.Value - sum.Mean), 2)))
            );
        foreach (var (name, samples) in given["benchmark_choice"]!["samples"].Fields())
        {
            given["benchmark_choice"]!["expected_fixed_benchmark_5"]!["ssd"]!
                [name]
                .IsNear(Samples.Ssd(samples.Numbers(), 5));
        }

        var rest = given["percentiles_and_partial_moments"]!;
        var path = rest["samples"].Numbers();
        foreach (var (percent, expected) in rest["expected_interpolated_percentile"].Fields())
        {
            expected.IsNear(Samples.Percentile(path, double.Parse(percent, null) / 100));
            rest["expected_nearest_rank_percentile"]!
                [percent]
                .IsNear(Pmf.OfSamples(path).Quantile(double.Parse(percent, null) / 100));
        }

        rest["expected_ssd_about_15th_percentile"].IsNear(new Risk { Measure = RiskMeasure.SsdP15 }.Of(path));
        Assert.All(rest["expected_upm"].Fields(), upm =>
            upm.Value.IsNear(Samples.UpperPartialMoment(path, 14, int.Parse(upm.Key, null)))
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_dominance_examples_and_traps_of_Zhang_come_out_right(int order)
    {
        var given = WorkedCase.Read("zhang-dominance");
        var paths = given["samples"]
            .Fields()
            .ToDictionary(path => path.Key, path => Pmf.OfSamples(path.Value.Numbers()));

        Assert.All(given["expected_dominates"]![Orders[order - 1]].Fields(), expected =>
            Assert.Equal(
                expected.Value.Words(),
                paths.Keys.Where(other => Textbook.Dominates(paths[expected.Key], paths[other], order))
            )
        );
        Assert.All(given["traps"].Items(), trap =>
            Assert.Equal(
                (bool)trap["expected_x_dominates_y"]![Orders[order - 1]]!,
                Textbook.Dominates(Pmf.OfSamples(trap["x"].Numbers()), Pmf.OfSamples(trap["y"].Numbers()), order)
            )
        );
    }

    [Fact]
    public void Dominance_agrees_with_its_definition() => Enumeration.ForSeeds(3000, random =>
        {
            double[] Draw() => [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => (double)random.Next(12))];
            var x = Draw();
            var y = Draw();
            var order = random.Next(1, 4);

            Assert.Equal(
                CoversByDefinition(x, y, order),
                StochasticDominance.Covers(Pmf.OfSamples(x), Pmf.OfSamples(y), order)
            );
        });

    [Fact]
    public void The_vector_loops_agree_with_plain_ones_at_any_length() => Enumeration.ForSeeds(60, random =>
        {
            var x = Enumerable.Range(0, random.Next(1, 40)).Select(_ => (double)random.Next(10)).ToArray();
            var y = x.Reverse().ToArray();
            var sum = new double[x.Length];
            Samples.Add(x, y, sum);

            Assert.Equal(x.Zip(y, (a, b) => a + b), sum);
            Assert.Equal(x.Zip(y, (a, b) => a * b).Sum(), Samples.Dot(x, y));
            Assert.Equal(x.Average(), Samples.Mean(x), 1e-12);
            Assert.All([0, 1, 2], order =>
                Assert.Equal(
                    x.Average(time => time > 4 ? Math.Pow(time - 4, order) : 0),
                    Samples.UpperPartialMoment(x, 4, order),
                    1e-12
                )
            );
        });
}
