using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// A stored day laid out for learning. Its usual times come from the other days, as a real forecast's do.
/// </summary>
/// <param name="Day">The day, at whose first interval every track starts.</param>
/// <param name="Series">By link index, with null for a link that is not sampled.</param>
internal sealed record TrainingDay(LocalDay Day, LinkSeries?[] Series);
