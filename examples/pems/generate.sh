#!/bin/sh
# Writes a made-up freeway of 16 stations each way, and eight working days on it, in the layouts of Caltrans PeMS.
set -eu
mkdir -p "$1/days"
awk -v folder="$1" 'BEGIN {
  srand(1)
  meta = folder "/meta.txt"
  print "ID\tFwy\tDir\tDistrict\tAbs_PM\tLatitude\tLongitude\tType\tLanes\tName" > meta
  for (s = 0; s < 32; s++)
    printf "%d\t10\t%s\t7\t%d\t34.05\t%.4f\tML\t4\tStreet %d\n",
      700000 + s, s < 16 ? "E" : "W", s % 16, -118.4 + s % 16 * 0.01745, s % 16 + 1 > meta

  days = split("08 09 10 11 12 15 16 17", dates)
  for (d = 1; d <= days; d++) {
    file = folder "/days/d07_text_station_5min_2025_09_" dates[d] ".txt"

    # A queue forms around the twelfth station each morning, at a time and to a depth that vary by the day.
    peak = 7.5 + rand()
    depth = 25 + 20 * rand()
    for (i = 0; i < 288; i++)
      for (s = 0; s < 32; s++) {
        mph = 66 + 4 * rand() - depth * exp(-(i / 12 - peak) ^ 2 - ((s % 16 - 11) / 5) ^ 2)
        printf "09/%s/2025 %02d:%02d:00,%d,7,10,%s,ML,1,40,100,%d,%.4f,%.1f\n",
          dates[d], i / 12, i % 12 * 5, 700000 + s, s < 16 ? "E" : "W", 300 + 50 * rand(), 4 / mph, mph > file
      }
  }
}'
