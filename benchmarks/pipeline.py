#!/usr/bin/env python3
"""Measures the running product from outside, on the Los Angeles days.

    benchmarks/pipeline.py TOOL DATA [replay] [serve] [failover] [memory]

TOOL is the built streamrouting, and DATA the folder that holds network/ and speeds/. It needs Linux, redis-server, kcat and wrk.
"""
import contextlib
import datetime
import glob
import json
import os
import re
import selectors
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request

TOOL, DATA = sys.argv[1:3]
NETWORK = ["--network", f"{DATA}/network"]
DAYS = sorted(glob.glob(f"{DATA}/speeds/*.csv"))
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def run(*args: str) -> tuple[str, float, float]:
    """The output, the seconds, and the peak megabytes."""
    started = time.monotonic()
    process = subprocess.Popen([TOOL, *args], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, args
    return output, time.monotonic() - started, usage.ru_maxrss / 1024


def get(url: str) -> dict:
    for _ in range(600):
        with contextlib.suppress(OSError):
            return json.load(urllib.request.urlopen(url))
        time.sleep(0.2)
    raise TimeoutError(url)


@contextlib.contextmanager
def started(*command: str, **options):
    process = subprocess.Popen(command, **{**QUIET, **options})
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextlib.contextmanager
def served(*args: str):
    with started(TOOL, "serve", *NETWORK, *args, "--urls", "http://127.0.0.1:0", stdout=subprocess.PIPE, text=True) as process:
        url = re.search(r"http://[\d.:]+", process.stdout.readline()).group()
        yield process, url, get(f"{url}/status")


def post(url: str, readings: list[dict]) -> None:
    urllib.request.urlopen(f"{url}/readings", json.dumps(readings).encode()).close()


def snapshot(step: int, jammed: bool = False) -> list[dict]:
    """A reading of every sensor, half a minute after the last, on the Monday after the data."""
    with open(DAYS[-5]) as day:
        rows = [line.strip().split(",") for line in day]
    when = datetime.datetime(2012, 6, 11, 10) + datetime.timedelta(seconds=30 * step)
    return [{"sensor_id": sensor, "time": when.isoformat(), "speed_kph": 9 if jammed else 1.609 * float(mph)}
            for sensor, mph in zip(rows[0][1:], rows[121 + step // 10][1:])]


def replay(state: list[str]) -> None:
    output, seconds, megabytes = run("replay", *DAYS, *state, "--json")
    print(f"replay: {json.loads(output)['readings']:,} readings in {seconds:.1f} s and {megabytes:.0f} MB")
    before = run("export", *state)[0]
    run("replay", *reversed(DAYS), *state)
    print(f"replay again, backwards: the export is {'the same' if before == run('export', *state)[0] else 'DIFFERENT'}")
    run("route", "--from", "santa-monica", "--to", "5x91", *state)
    print(f"route from a cold process: {min(run('route', '--from', 'santa-monica', '--to', '5x91', *state)[1] for _ in range(3)):.2f} s")


def serve(state: list[str]) -> None:
    with served(*state[2:], "--rate-limit", "1000000") as (_, url, _):
        post(url, snapshot(0))
        time.sleep(20)  # The new day's model is fitted.
        route = f"{url}/route?from=santa-monica&to=5x91"
        feed = threading.Thread(target=lambda: [(post(url, snapshot(step)), time.sleep(1)) for step in range(1, 26)])
        feed.start()
        for seconds in (10, 15):  # The first run warms the process up.
            report = subprocess.check_output(["wrk", "-t1", "-c4", f"-d{seconds}s", "--latency", route], text=True)
        feed.join()
        print("GET /route while readings flow:", *(" ".join(line.split()) for line in report.splitlines() if re.search("Requests/sec|99%|Non-2xx", line)))
        subscribers(url, 1000)


def subscribers(url: str, count: int) -> None:
    waiting = selectors.DefaultSelector()
    for _ in range(count):
        client = socket.create_connection(("127.0.0.1", int(url.rsplit(":", 1)[1])))
        client.sendall(b"GET /guidance/events?to=10x110&node=10x405&profile=reliable HTTP/1.0\r\n\r\n")
        seen = b""
        while b"event: ready" not in seen:
            seen += client.recv(65536)
        waiting.register(client, selectors.EVENT_READ)
    sent, served_count = time.monotonic(), 0
    post(url, snapshot(30, jammed=True))
    while served_count < count and time.monotonic() < sent + 30:
        for key, _ in waiting.select(1):
            if b"event: guidance" in key.fileobj.recv(65536):
                waiting.unregister(key.fileobj)
                served_count += 1
    print(f"{served_count} of {count} subscribers had the update {time.monotonic() - sent:.2f} s after the readings were posted")


def failover(state: list[str]) -> None:
    with served(*state[2:], "--role", "locate", "aggregate") as (_, _, status):
        planner = ["--redis", status["redis"], "--kafka", status["kafka"], "--role", "plan"]
        with served(*planner) as (victim, _, _), served(*planner):
            time.sleep(15)  # The group shares out the destinations.
            victim.kill()
            killed, first = time.time(), {}
            follow = ["kcat", "-C", "-u", "-q", "-b", status["kafka"], "-t", "streamrouting.heartbeats"]
            with started("timeout", "25", *follow, stdout=subprocess.PIPE) as beats:
                for beat in map(json.loads, beats.stdout):
                    after = datetime.datetime.fromisoformat(beat["published_at"]).timestamp() - killed
                    if after > 0:
                        first.setdefault(beat["destination"], after)
            print(f"all {len(first)} destinations were served again {max(first.values()):.1f} s after a planner was killed")


def memory(_: list[str]) -> None:
    """Ten windows of a week: the first seven days of data, dated anew each time."""
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
        probe.close()
        with started("redis-server", "--port", port, "--bind", "127.0.0.1", "--dir", folder, "--save", ""), \
                served("--redis", f"127.0.0.1:{port}", "--role", "gateway") as (_, _, status), \
                served("--redis", f"127.0.0.1:{port}", "--kafka", status["kafka"], "--history-days", "7",
                       "--role", "locate", "aggregate", "plan") as (workers, _, _):
            for week in range(10):
                for at, path in enumerate(DAYS[:7]):
                    date = datetime.date(2012, 1, 2) + datetime.timedelta(7 * week + at)
                    with open(path) as source, open(f"{folder}/{at}.csv", "w") as copy:
                        copy.write(source.read().replace(os.path.basename(path)[:10], str(date)))
                run("replay", *sorted(glob.glob(f"{folder}/*.csv")), *NETWORK, "--kafka", status["kafka"])
                with open(f"/proc/{workers.pid}/status") as facts:
                    resident = int(re.search(r"VmRSS:\s*(\d+)", facts.read())[1]) / 1024
                used = int(re.search(r"used_memory:(\d+)", subprocess.check_output(["redis-cli", "-p", port, "info"], text=True))[1]) / 2**20
                print(f"memory after window {week + 1}: workers {resident:.0f} MB, Redis {used:.1f} MB")


with tempfile.TemporaryDirectory() as data_dir:
    stored = [*NETWORK, "--data-dir", data_dir]
    names = sys.argv[3:] or ["replay", "serve", "failover", "memory"]
    if "replay" not in names and names != ["memory"]:
        run("replay", *DAYS, *stored)
    for name in names:
        {"replay": replay, "serve": serve, "failover": failover, "memory": memory}[name](stored)
        sys.stdout.flush()
