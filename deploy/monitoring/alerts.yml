groups:
  - name: streamrouting
    rules:
      - alert: StreamRoutingNotReady
        expr: streamrouting_ready == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is paused. Its log names the server that does not answer."
      - alert: StreamRoutingAbsent
        expr: absent(streamrouting_solve_seconds_count)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No planner is being scraped, so guidance has probably lapsed.
      - alert: StreamRoutingFeedSilent
        expr: min(streamrouting_event_time_age_seconds) > 900
        labels: { severity: critical }
        annotations:
          summary: The event time has not moved for 15 minutes, and advice is fading to history.
      - alert: StreamRoutingMessagesLost
        # The counter first appears with the first loss, which increase() alone would miss.
        expr: increase(streamrouting_lost_total[15m]) > 0 or (streamrouting_lost_total unless streamrouting_lost_total offset 15m)
        labels: { severity: critical }
        annotations:
          summary: Kafka dropped messages before they were read. Replay that period.
      - alert: StreamRoutingFallingBehind
        expr: max(streamrouting_lag) > 50000 and max(deriv(streamrouting_lag[10m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The backlog is large and growing. Add locate or aggregate workers.
      - alert: StreamRoutingSlowGuidance
        expr: histogram_quantile(0.99, sum by (le) (rate(streamrouting_reading_to_guidance_seconds_bucket[10m]))) > 10
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Readings take over 10 s to reach the guidance. Add planners.
      - alert: StreamRoutingManyRejections
        expr: sum by (reason) (rate(streamrouting_rejected_total[15m])) > 0.1 * scalar(sum(rate(streamrouting_readings_total[15m])) or vector(0))
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "Over a tenth as many messages are rejected as {{ $labels.reason }} as are accepted."
      - alert: StreamRoutingIntervalsOff
        expr: min(streamrouting_coverage) < 0.8
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Fewer than 8 recent trips in 10 ended inside the range that should hold 9.
      - alert: StreamRoutingPromisesBroken
        expr: sum(increase(streamrouting_promises_total{outcome="inside"}[6h])) / (sum(increase(streamrouting_promises_total[6h])) > 200) < 0.82
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Guided trips are ending outside their ranges far more often than one time in ten. See the scoreboard.
      - alert: StreamRoutingDrift
        expr: max(abs(streamrouting_drift)) > 0.15
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: Drives have strayed over 15 % from their forecasts for an hour. Look for bad weather, an event or a faulty feed.
      - alert: StreamRoutingNetworksDiffer
        expr: streamrouting_network_current == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} runs with an older network than the others."
