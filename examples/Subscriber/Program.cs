// Prints the advice towards one node: dotnet run --project examples/Subscriber -- 127.0.0.1:9092 work
using StreamRouting.Client;

var subscriber = new GuidanceSubscriber(bootstrapServers: args[0]);
await foreach (var advice in subscriber.ReadAsync(new GuidanceFilter { Profile = "reliable", Destination = args[1] }))
{
    Console.WriteLine($"at {advice.Node}: {advice.NextLink ?? "no route"}");
}
