using System.Text;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Trips;
using static StreamRouting.Pipeline.Tests.Support.Town;

namespace StreamRouting.Pipeline.Tests.Workers;

/// <summary>A worker that throws takes the process down, and would again at every restart.</summary>
public sealed class MessageFuzzTests
{
    [Theory]
    [InlineData(
        "readings",
        """{"sensor_id":"AB","time":"2012-05-01T08:00:00-07:00","speed_kph":42.5,"flow":900,"occupancy":0.1}"""
    )]
    [InlineData(
        "readings",
        """{"vehicle_id":"v","time":"2012-05-01T08:00","lat":34.0,"lon":-117.995,"heading":90,"speed_kph":40}"""
    )]
    [InlineData(
        "readings",
        """{"from":"A","to":"D","depart":"2012-05-01T07:00","measured_seconds":120,"driven_links":["AB","BD"]}"""
    )]
    [InlineData(
        "incidents",
        """{"incident_id":"x","links":["BD"],"speed_mph":20,"start":"2012-05-01T07:00","end":"2012-05-01T09:00"}"""
    )]
    [InlineData(
        "incidents",
        """{"incident_id":"x","links":["BD","AB"],"lanes_blocked":1,"description":"d","cancelled":false}"""
    )]
    [InlineData("destinations", """{"node":"B","ttl_seconds":60}""")]
    [InlineData(
        "trips",
        """{"trip_id":"t","lon":-117.995,"lat":34.0,"heading":90,"accuracy_metres":4,"to":"D","time":"2012-05-01T08:00","ttl_seconds":60}"""
    )]
    [InlineData(
        "trips",
        """{"trip_id":"t","from":"-117.995,34.0","to":"-117.995,33.991","to_heading":90,"profile":"fastest"}"""
    )]
    public void A_spoilt_message_is_used_or_rejected_and_stops_no_worker(string topic, string good)
    {
        using var town = new WorkerDriver();
        town.Snapshot(town.Ingest(Snapshot("2012-05-01T08:00")));
        Take(Encoding.UTF8.GetBytes(good), 0);
        Assert.Empty(town.Take(town.Topics.Rejected));

        for (var seed = 1; seed <= 3 * Spoiler.Rounds; seed++)
        {
            var error = Record.Exception(() => Take(Spoiler.Spoil(good, seed), seed));
            Assert.True(error is null, $"Seed {seed}: {Encoding.UTF8.GetString(Spoiler.Spoil(good, seed))}\n{error}");
        }

        Assert.NotEmpty(town.Take(town.Topics.Rejected));

        void Take(byte[] message, int offset)
        {
            List<ConsumedRecord> batch =
            [
                new(topic, 0, offset, topic == "trips" ? [(byte)'t'] : [(byte)'v'], message, 0),
            ];
            Action<List<ConsumedRecord>> pipe = topic switch
            {
                "readings" => town.Pipe<LocateWorker>,
                "incidents" => town.Pipe<IncidentWorker>,
                "destinations" => town.Pipe<DestinationWorker>,
                _ => town.Pipe<TripWorker>,
            };
            town.Advance(1);
            pipe(batch);
            town.Pipe<AggregateWorker>(town.Take(town.Topics.LinkSpeeds));
            town.Plan(town.Take(town.Topics.LinkStates));
        }
    }
}
