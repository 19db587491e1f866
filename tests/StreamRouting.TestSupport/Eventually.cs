using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace StreamRouting.TestSupport;

/// <summary>
/// Waits for other threads and processes. The patience is long, so that only something that never happens fails.
/// </summary>
internal static class Eventually
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static Task TrueAsync(Func<bool> holds, [CallerArgumentExpression(nameof(holds))] string what = "") =>
        TrueAsync(() => Task.FromResult(holds()), what);

    public static async Task TrueAsync(
        Func<Task<bool>> holds,
        [CallerArgumentExpression(nameof(holds))] string what = ""
    )
    {
        for (var waited = Stopwatch.StartNew(); !await holds(); await Task.Delay(25))
        {
            Assert.True(waited.Elapsed < Patience, $"It never came true that {what}");
        }
    }
}
