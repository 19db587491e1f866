namespace StreamRouting.Core.Trips;

/// <summary>Why a trip is to be replanned, the most pressing first.</summary>
internal enum Urgency
{
    /// <summary>Its route meets a closure.</summary>
    Blocked,

    /// <summary>It is new, or has left its route.</summary>
    Unrouted,

    /// <summary>Its route has become slower.</summary>
    Delayed,

    /// <summary>Another road has become quicker.</summary>
    Improvable,

    /// <summary>Small changes may have added up.</summary>
    Routine,
}

/// <summary>The trips that wait to be replanned, by urgency and then in order of arrival.</summary>
internal sealed class ReplanQueue
{
    // A trip that has moved up or left stays in its old queue, and is passed over there.
    private readonly Queue<OpenTrip>[] queues = [.. Enum.GetValues<Urgency>().Select(_ => new Queue<OpenTrip>())];

    /// <summary>That of the next trip; null when none waits.</summary>
    public Urgency? Next
    {
        get
        {
            for (var urgency = Urgency.Blocked; urgency <= Urgency.Routine; urgency++)
            {
                for (var queue = queues[(int)urgency]; queue.TryPeek(out var trip); queue.Dequeue())
                {
                    if (trip.Waiting == urgency)
                    {
                        return urgency;
                    }
                }
            }

            return null;
        }
    }

    public IEnumerable<OpenTrip> Blocked => queues[(int)Urgency.Blocked].Where(trip => trip.Waiting == Urgency.Blocked);

    public void Add(OpenTrip trip, Urgency urgency)
    {
        if (trip.Waiting is null || urgency < trip.Waiting)
        {
            trip.Waiting = urgency;
            queues[(int)urgency].Enqueue(trip);
        }
    }

    public List<OpenTrip> Take(int most, Urgency least)
    {
        List<OpenTrip> taken = [];
        while (taken.Count < most && Next is { } urgency && urgency <= least)
        {
            taken.Add(queues[(int)urgency].Dequeue());
            taken[^1].Waiting = null;
        }

        return taken;
    }
}
