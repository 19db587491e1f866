using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;
using StreamRouting.Queries.Reports;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>From 06:30 to 07:00, CD and DE took four minutes in place of one, at an occupancy of 0.26.</summary>
public sealed class PastTests
{
    private static readonly CommutingRoad Road = new(
        (usual, minute) =>
            minute is >= 30 and < 60 && usual.SensorId is "CD" or "DE"
                ? usual with
                {
                    Speed = new Speed(15),
                    Occupancy = 0.26,
                }
                : usual
    );
    private static readonly QueryContext Context = new(Road)
    {
        Corridors = [new Corridor("east", "East", [Road.Network.LinkNamed("CD"), Road.Network.LinkNamed("DE")])],
    };

    [Theory]
    [InlineData("06:30", false)]
    [InlineData("06:45", true)]
    [InlineData("07:30", false)]
    public async Task Each_answer_about_a_moment_knows_the_intervals_that_had_ended(string at, bool isJammed)
    {
        var traffic = await AskAsync(
            new TrafficQuestion(Road.At("09:55")) { At = at, Links = [Road.Network.LinkNamed("CD")] }
        );
        var link = await AskAsync(new LinkQuestion { Id = "CD", At = at });
        var corridors = await AskAsync(new CorridorsQuestion { At = at });
        var alerts = await AskAsync(new AlertsQuestion { At = at });
        var matrix = await AskAsync(
            new MatrixQuestion
            {
                From = ["C"],
                To = ["E"],
                At = at,
            }
        );

        Assert.Equal((isJammed, false), (Assert.Single(traffic.PercentOfFreeSpeed) < 50, traffic.Stale));
        Assert.Equal(Road.At(at).ToDateTimeOffset().AddMinutes(-5), link.Today[^1].Time);
        Assert.Equal(isJammed, corridors.Corridors[0].MeanSeconds > 300);
        Assert.Equal(isJammed, matrix.MeanSeconds[0][0] > 300);
        Assert.Equal(isJammed, alerts.Alerts.Any(alert => alert.End is null));
    }

    [Fact]
    public async Task A_day_lists_the_alerts_that_have_ended() =>
        Assert.Equal(
            Road.At("07:00"),
            Assert.Single((await AskAsync(new AlertsQuestion { Day = new DateOnly(2012, 5, 4) })).Alerts).End
        );

    [Fact]
    public async Task A_review_gives_the_delay_and_what_was_told_beside_what_happened()
    {
        var review = await AskAsync(
            new ReviewQuestion
            {
                Corridor = "east",
                Start = "06:15",
                End = "07:15",
            }
        );

        // 0.26 of 2 km holds 80 vehicles of 6.5 m. For half an hour they lose three quarters of their time.
        Assert.Equal(
            new VehicleHours(30, 30, 0.5),
            review.VehicleHours! with
            {
                OverUsual = Math.Round(review.VehicleHours.OverUsual),
            }
        );
        Assert.Equal(15, review.Links[0].SpeedsKph[3]);
        Assert.Equal(60, review.Links[0].UsualKph[3]!.Value, tolerance: 2);
        var surprised = review.Departures[3];
        Assert.Equal(480, surprised.ActualSeconds);
        Assert.Equal(120, surprised.ToldSeconds!.Value, tolerance: 15);
    }

    [Theory]
    [InlineData("AB CD", "07:00", "does not begin where")]
    [InlineData("AB", "05:00", "an end after it")]
    [InlineData("AB", "2012-05-06T07:00", "at most 24 hours")]
    public async Task A_review_that_cannot_be_made_says_why(string links, string end, string why)
    {
        var question = new ReviewQuestion
        {
            Links = links.Split(' '),
            Start = "06:00",
            End = end,
        };

        Assert.Contains(why, (await Assert.ThrowsAsync<BadInputException>(() => AskAsync(question))).Message);
    }

    private static Task<T> AskAsync<T>(IQuestion<T> question) =>
        question.AnswerAsync(Context, TestContext.Current.CancellationToken);
}
