asyncapi: 3.0.0
info:
  title: StreamRouting
  version: 0.1.0
  description: Speeds and incidents in, next-link guidance out. The topics' prefix is a setting, streamrouting by default.
  license: { name: MIT }
defaultContentType: application/json
servers:
  compose: { host: "127.0.0.1:9092", protocol: kafka }
channels:
  readings:
    address: streamrouting.readings
    description: Detector readings and probe fixes.
    messages:
      message:
        payload: { $ref: ./readings.schema.json }
  incidents:
    address: streamrouting.incidents
    description: Closures and slow-downs.
    messages:
      message:
        payload: { $ref: ./incidents.schema.json }
  destinations:
    address: streamrouting.destinations
    description: Requests for guidance towards a node.
    messages:
      message:
        payload: { $ref: ./destinations.schema.json }
  trips:
    address: streamrouting.trips
    description: Travellers' positions and destinations. Kept for minutes.
    messages:
      message:
        payload: { $ref: ./trips.schema.json }
  trip-updates:
    address: streamrouting.trip-updates
    description: Each open trip's next turn and arrival range. Kept for minutes.
    messages:
      message:
        payload: { $ref: ./trip-updates.schema.json }
  guidance:
    address: streamrouting.guidance
    description: The link to take at each node. Compacted; read it from the beginning.
    messages:
      message:
        payload: { $ref: ./guidance.schema.json }
  heartbeats:
    address: streamrouting.heartbeats
    description: Renewals of the guidance. Compacted.
    messages:
      message:
        payload: { $ref: ./heartbeats.schema.json }
  alerts:
    address: streamrouting.alerts
    description: Jams that are not usual for their place and hour.
    messages:
      message:
        payload: { $ref: ./alerts.schema.json }
  rejected:
    address: streamrouting.rejected
    description: Messages that could not be used.
    messages:
      message:
        payload: { $ref: ./rejected.schema.json }
  link-speeds:
    address: streamrouting.link-speeds
    description: Readings placed on links, from Locate to Aggregate.
    messages:
      message:
        payload: { $ref: ./link-speeds.schema.json }
  link-states:
    address: streamrouting.link-states
    description: Each link's latest times, from Aggregate to Plan. Compacted.
    messages:
      message:
        payload: { $ref: ./link-states.schema.json }
operations:
  receive-readings:
    action: receive
    channel: { $ref: "#/channels/readings" }
  receive-incidents:
    action: receive
    channel: { $ref: "#/channels/incidents" }
  receive-destinations:
    action: receive
    channel: { $ref: "#/channels/destinations" }
  receive-trips:
    action: receive
    channel: { $ref: "#/channels/trips" }
  send-trip-updates:
    action: send
    channel: { $ref: "#/channels/trip-updates" }
  send-guidance:
    action: send
    channel: { $ref: "#/channels/guidance" }
  send-heartbeats:
    action: send
    channel: { $ref: "#/channels/heartbeats" }
  send-alerts:
    action: send
    channel: { $ref: "#/channels/alerts" }
  send-rejected:
    action: send
    channel: { $ref: "#/channels/rejected" }
  send-link-speeds:
    action: send
    channel: { $ref: "#/channels/link-speeds" }
  send-link-states:
    action: send
    channel: { $ref: "#/channels/link-states" }
