namespace StreamRouting.Core.Networks;

/// <summary>A node's place in <see cref="RoadNetwork.Nodes"/>. Users see only <see cref="Node.Id"/>.</summary>
internal readonly record struct NodeId(int Index);

/// <summary>A link's place in <see cref="RoadNetwork.Links"/>. Users see only <see cref="Link.Id"/>.</summary>
internal readonly record struct LinkId(int Index);

/// <summary>Leaving one link for the next.</summary>
internal readonly record struct Turn(LinkId From, LinkId To);
