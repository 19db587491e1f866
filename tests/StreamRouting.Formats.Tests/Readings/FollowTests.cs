using System.Net;
using System.Net.Sockets;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Formats.Tests.Readings;

/// <summary>Each test changes the source between two readings, so none waits on a clock.</summary>
public sealed class FollowTests : IDisposable
{
    private const string Header = "sensor,time,speed_kph\n";

    private readonly TempFolder folder = new();
    private readonly List<string> notes = [];
    private readonly CancellationTokenSource stop = new(TimeSpan.FromSeconds(30));
    private IEnumerator<Reading>? readings;

    public void Dispose()
    {
        readings?.Dispose();
        stop.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void A_growing_file_gives_each_row_once_it_is_whole()
    {
        Follow(folder.Write("live.csv", Header + Row(10) + "a,2024-05-21T07:30Z,2"));
        Assert.Equal(10, Next());

        File.AppendAllText(folder["live.csv"], "5\n");
        Assert.Equal(25, Next());

        stop.Cancel();
        Assert.ThrowsAny<OperationCanceledException>(() => Next());
    }

    [Fact]
    public void A_file_that_is_rotated_or_written_afresh_is_read_from_its_start()
    {
        Follow(folder.Write("live.csv", Header + Row(10)));
        Assert.Equal(10, Next());

        File.AppendAllText(folder["live.csv"], Row(20));
        File.Move(folder["live.csv"], folder["old.csv"]);
        folder.Write("live.csv", Header + Row(30));
        Assert.Equal([20, 30], [Next(), Next()]);

        folder.Write("live.csv", Header + Row(40) + Row(50));
        Assert.Equal([40, 50], [Next(), Next()]);
    }

    [Fact]
    public void A_drop_folder_gives_each_new_file_and_outlasts_a_bad_one()
    {
        folder.Write("1.csv", Header + Row(10));
        Follow(folder.Path);
        Assert.Equal(10, Next());

        File.WriteAllBytes(folder["2.csv.gz"], Examples.Gzip((Header + Row(20)).Utf8())[..20]);
        folder.Write("3.csv.part", Header + Row(30));
        folder.Write("4.csv", Header + Row(40));
        Assert.Equal(40, Next());
        Assert.Contains("2.csv.gz is cut short", Assert.Single(notes));
    }

    [Fact]
    public async Task A_polled_url_outlasts_an_outage_and_gives_an_unchanged_answer_once()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        var serving = ServeAsync(server, Header + Row(10), null, Header + Row(10), Header + Row(20));

        Follow($"http://{server.LocalEndpoint}/speeds?key=SECRET");

        Assert.Equal((10, 20), await Task.Run(() => (Next(), Next()), stop.Token));
        Assert.Contains("/speeds cannot be fetched", Assert.Single(notes));
        Assert.DoesNotContain("SECRET", notes[0]);
        await serving;
    }

    [Fact]
    public async Task A_url_that_is_read_once_must_answer()
    {
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        var serving = ServeAsync(server, [null]);

        var refusal = await Assert.ThrowsAsync<BadInputException>(() =>
            Task.Run(() => Loaded.From($"http://{server.LocalEndpoint}/speeds"), stop.Token)
        );

        Assert.Contains("503", refusal.Message);
        await serving;
    }

    private static string Row(int kph) => $"a,2024-05-21T07:30Z,{kph}\n";

    private void Follow(string path) =>
        readings = new ReadingFiles([path], new() { FollowEvery = TimeSpan.FromMilliseconds(5) }, notes.Add, _ => { })
            .Open(stop.Token)
            .SelectMany(file => file.Readings)
            .GetEnumerator();

    private double Next()
    {
        Assert.True(readings!.MoveNext());
        return ((DetectorReading)readings.Current).Speed!.Value.Kph;
    }

    /// <summary>Answers one request with each body in turn, or with 503 for null.</summary>
    private async Task ServeAsync(TcpListener server, params string?[] bodies)
    {
        foreach (var body in bodies)
        {
            using var client = await server.AcceptTcpClientAsync(stop.Token);
            using var request = new StreamReader(client.GetStream());
            while (await request.ReadLineAsync(stop.Token) is { Length: > 0 }) { }

            var answer =
                $"HTTP/1.1 {(body is null ? "503 Busy" : "200 OK")}\r\nConnection: close\r\n"
                + $"Content-Length: {body?.Length ?? 0}\r\n\r\n{body}";
            await client.GetStream().WriteAsync(answer.Utf8(), stop.Token);
        }
    }
}
