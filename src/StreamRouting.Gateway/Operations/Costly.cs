namespace StreamRouting.Gateway.Operations;

/// <summary>Marks an endpoint of which only a few requests may run at once.</summary>
internal sealed class Costly;
