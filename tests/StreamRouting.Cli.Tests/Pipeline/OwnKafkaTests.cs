using System.Collections.Concurrent;
using System.Net;
using System.Text;
using Confluent.Kafka;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Cli.Tests.Pipeline;

public sealed class OwnKafkaTests
{
    private const string Trace = "4bf92f3577b34da6a3ce929d0e0e4736";

    [Fact]
    public async Task A_refusal_fails_one_request_traces_are_exported_and_status_names_a_lost_leader()
    {
        var cancellation = TestContext.Current.CancellationToken;
        var exported = new ConcurrentQueue<string>();
        using var collector = new WebStub(
            (_, path, body) =>
            {
                exported.Enqueue(
                    path is ["v1", "traces"] && body.AsSpan().IndexOf(Convert.FromHexString(Trace)) >= 0
                        ? Encoding.Latin1.GetString(body)
                        : ""
                );
                return (200, "");
            }
        );
        using var town = new Example();
        using var kafka = new DevelopmentBroker().AllowingNoLeader().WithTopics(new PipelineOptions());
        using var serve = await Served.ReadyAsync([
            .. town.State,
            "--kafka",
            kafka.Address,
            "--otlp",
            collector.Url,
            "--role",
            "locate,aggregate,gateway",
        ]);
        serve.Http.DefaultRequestHeaders.Add("traceparent", $"00-{Trace}-00f067aa0ba902b7-01");
        Task<HttpResponseMessage> PostAsync() =>
            serve.Http.PostAsync(
                "/readings",
                new StringContent("""{"sensor_id":"n1","time":"2025-09-23T07:30","speed_kph":20}"""),
                cancellation
            );

        kafka.RefuseWrites(ErrorCode.MsgSizeTooLarge, 1);
        using var refused = await PostAsync();
        using var taken = await PostAsync();
        kafka.SetLed("streamrouting.readings", 5, false);

        Assert.Equal(
            (HttpStatusCode.ServiceUnavailable, HttpStatusCode.Accepted),
            (refused.StatusCode, taken.StatusCode)
        );
        Assert.Contains("Message size too large", await refused.Content.ReadAsStringAsync(cancellation));
        await serve.StatusAsync(status =>
            status.Text("partitions_without_leader") == """["streamrouting.readings-5"]"""
        );
        await Eventually.TrueAsync(() =>
            string.Concat(exported) is var spans
            && spans.Contains("locate", StringComparison.Ordinal)
            && spans.Contains("aggregate", StringComparison.Ordinal)
        );
    }
}
