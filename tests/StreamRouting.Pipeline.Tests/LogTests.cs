using System.Reflection;
using Microsoft.Extensions.Logging;

namespace StreamRouting.Pipeline.Tests;

public sealed class LogTests
{
    [Fact]
    public void Each_message_has_an_id_of_its_own()
    {
        const BindingFlags Declared =
            BindingFlags.Static
            | BindingFlags.Instance
            | BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.DeclaredOnly;

        var names = typeof(PipelineOptions)
            .Assembly.GetTypes()
            .SelectMany(type => type.GetMethods(Declared))
            .Where(method => method.IsDefined(typeof(LoggerMessageAttribute)))
            .ToLookup(method => method.GetCustomAttribute<LoggerMessageAttribute>()!.EventId, method => method.Name);

        Assert.NotEmpty(names);
        Assert.All(names, sharing => Assert.Single(sharing));
    }
}
