namespace StreamRouting.Core.Graphs;

/// <summary>
/// What <see cref="ShortestPaths"/> needs to know besides the graph: the cost, the potential, and when to stop. Models
/// are structs, so that each gets a search compiled for it with no calls in the loop.
/// </summary>
internal interface ISearchModel
{
    /// <summary>
    /// The distance beyond an arc that is reached at <paramref name="distance"/>: no less than that, and infinite where
    /// the arc cannot be used. The search is exact as long as reaching an arc later never gives less.
    /// </summary>
    double Extend(int arc, double distance);

    /// <summary>
    /// A consistent lower bound on the distance still to go, as in A*. Zero gives Dijkstra's search, and infinity
    /// leaves the vertex out.
    /// </summary>
    double Potential(int vertex);

    /// <summary>
    /// Told of each vertex when its distance is final, before its arcs are extended. The key is the distance plus the
    /// potential. False ends the search.
    /// </summary>
    bool Settle(int vertex, double distance, double key);
}
