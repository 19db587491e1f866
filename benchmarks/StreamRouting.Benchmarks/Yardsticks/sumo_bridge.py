"""Runs SUMO a minute at a time for SumoTraffic.cs: one line of JSON in, and one out. Needs Debian's sumo package.

    sumo_bridge.py NET SEED LINKS [BLOCKED_LINK FROM UNTIL]
"""
import json
import sys

import libsumo as sumo

SAMPLE_SECONDS = 5
TOO_LATE_METRES = 100

net, seed, links, *blockage = sys.argv[1:]
sumo.start(["sumo", "-n", net, "--seed", seed, "--xml-validation", "never", "--xml-validation.net", "never",
            "--no-step-log", "--no-warnings", "--collision.action", "none"])
now = 0


def block(link):
    """A wreck stops near the end of the link's first lane."""
    end = sumo.lane.getLength(f"{link}_0")
    sumo.route.add("wreck", [link])
    sumo.vehicle.add("wreck", "wreck", departLane="0", departPos=str(0.9 * end), departSpeed="0")
    sumo.vehicle.moveTo("wreck", f"{link}_0", 0.9 * end)
    sumo.vehicle.setStop("wreck", link, 0.9 * end + 1, 0, until=float(blockage[2]))


def committed(vehicle):
    """The place in its whole route of the last link that it can no longer change."""
    route, at = sumo.vehicle.getRoute(vehicle), sumo.vehicle.getRouteIndex(vehicle)
    lane = sumo.vehicle.getLaneID(vehicle)
    is_late = not lane or sumo.lane.getLength(lane) - sumo.vehicle.getLanePosition(vehicle) < TOO_LATE_METRES
    return min(at + is_late, len(route) - 1)


for line in sys.stdin:
    order = json.loads(line)
    for vehicle, depart, route in order["departing"]:
        sumo.route.add(str(vehicle), [str(link) for link in route])
        sumo.vehicle.add(str(vehicle), str(vehicle), depart=str(depart), departLane="best", departSpeed="max")
    for vehicle, route in order["rerouted"]:
        # SUMO keeps the links that have been driven, so places in the route stay as they are.
        at = max(0, sumo.vehicle.getRouteIndex(str(vehicle)))
        sumo.vehicle.setRoute(str(vehicle), [str(link) for link in route[at:]])

    totals, arrived = [[0, 0] for _ in range(int(links))], []
    for now in range(now + 1, now + 61):
        if blockage and now == int(blockage[1]):
            block(blockage[0])
        sumo.simulationStep()
        arrived += [[int(vehicle), now] for vehicle in sumo.simulation.getArrivedIDList() if vehicle != "wreck"]
        for vehicle in sumo.vehicle.getIDList() if now % SAMPLE_SECONDS == 0 else ():
            if vehicle != "wreck":
                total = totals[int(sumo.vehicle.getRoadID(vehicle))]
                total[0] += SAMPLE_SECONDS * sumo.vehicle.getSpeed(vehicle)
                total[1] += SAMPLE_SECONDS
    places = [[int(vehicle), committed(vehicle)] for vehicle in sumo.vehicle.getIDList() if vehicle != "wreck"]
    print(json.dumps({"totals": totals, "arrived": arrived, "committed": places}), flush=True)
