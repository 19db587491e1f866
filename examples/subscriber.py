"""Prints the advice towards one node, with nothing but the standard library.

    python3 examples/subscriber.py http://127.0.0.1:5080 work
"""
import json
import sys
import urllib.parse
import urllib.request

gateway, destination = sys.argv[1:]
query = urllib.parse.urlencode({"profile": "reliable", "to": destination})

# Heartbeats come every few seconds, so a longer silence means that the advice has lapsed.
with urllib.request.urlopen(f"{gateway}/guidance/events?{query}", timeout=30) as stream:
    event = None
    for line in stream:
        field, _, value = line.decode().rstrip("\n").partition(": ")
        if field == "event":
            event = value
        elif field == "data" and event == "guidance":
            advice = json.loads(value)
            print(f"at {advice['node']}: {advice['next_link'] or 'no route'}", flush=True)
