using System.Collections.Immutable;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Matching;

public sealed class LinkIndexTests
{
    [Theory]
    [InlineData(0.001, 0.001)]
    [InlineData(-70.6, -33.4)]
    [InlineData(18.9, 69.6)]
    public void It_finds_what_walking_along_every_link_finds(double longitude, double latitude)
    {
        var random = new Random(1);
        var plane = new LocalPlane(new GeoPoint(longitude, latitude));
        GeoPoint Anywhere() => plane.ToPlace(random.Next(-700, 700), random.Next(-700, 700));
        var shapes = Enumerable
            .Range(0, 20)
            .Select(_ => ImmutableArray.Create(Anywhere(), Anywhere(), Anywhere()))
            .ToList();
        var walks = shapes
            .Select(shape => Enumerable.Range(0, (int)shape.Metres() + 2).Select(metres => shape.At(metres)).ToList())
            .ToList();
        var index = new LinkIndex(shapes);

        foreach (var place in Enumerable.Range(0, 40).Select(_ => Anywhere()))
        {
            var near = index.Near(place, 80);
            foreach (var (link, walk) in walks.Index())
            {
                var found = near.Where(point => point.Link.Index == link)
                    .Select(point => point.Metres)
                    .DefaultIfEmpty(80)
                    .Min();
                Assert.Equal(Math.Min(80, walk.Min(place.MetresTo)), found, 1.0);
            }

            Assert.All(near, point =>
                Assert.InRange(
                    shapes[point.Link.Index].At(point.Along * shapes[point.Link.Index].Metres()).MetresTo(point.Place),
                    0,
                    0.5
                )
            );
        }
    }
}
