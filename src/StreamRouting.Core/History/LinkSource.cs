using StreamRouting.Core.Networks;

namespace StreamRouting.Core.History;

/// <summary>One source of readings on one link: a sensor, or <see cref="Sample.Probes"/>.</summary>
internal readonly record struct LinkSource(LinkId Link, string Source);
