#!/usr/bin/env bash
# Times `inspect` on a made-up PeMS five-minute file of a district's size: 4,900 stations, 1,411,200 rows a day.
# Usage: benchmarks/inspect-pems.sh [DAYS]. Needs GNU time.
set -euo pipefail
days=${1:-1}
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

dotnet build "$root/src/StreamRouting.Cli" --configuration Release --output "$scratch/tool" --verbosity quiet >&2

# Every station is mainline and nine in ten are observed, which is more work than a real district.
awk -v days="$days" 'BEGIN {
  srand(1)
  for (day = 1; day <= days; day++)
    for (minute = 0; minute < 1440; minute += 5)
      for (station = 0; station < 4900; station++) {
        speed = 20 + int(rand() * 500) / 10
        lane = "10,31,.0412," speed ",1"
        printf "05/%02d/2024 %02d:%02d:00,%d,7,405,N,ML,.415,40,%d,124,.0412,%s,%s,%s,%s,%s,,,,,0,,,,,0,,,,,0,,,,,0\n",
          day, minute / 60, minute % 60, 700000 + station, station % 10 ? 100 : 0, speed, lane, lane, lane, lane
      }
}' | gzip -1 > "$scratch/station_5min.txt.gz"

/usr/bin/time -f '%e s, %U s of CPU, %M KB at most' dotnet "$scratch/tool/streamrouting.dll" inspect "$scratch/station_5min.txt.gz"
