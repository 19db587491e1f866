# A Deployment for each role, for a cluster that already has Kafka and Redis. Set the image and the addresses here, then:
#
#   kubectl create configmap streamrouting-network --from-file=path/to/network
#   kubectl create secret generic streamrouting --from-literal=STREAMROUTING_API_KEY=...
#   kubectl apply -k deploy/kubernetes
resources: [locate, aggregate, plan, gateway]
images:
  - { name: streamrouting, newName: streamrouting, newTag: 0.1.0 }
configMapGenerator:
  - name: streamrouting
    literals:
      - STREAMROUTING_KAFKA=kafka:9092
      - STREAMROUTING_REDIS=redis:6379
      - STREAMROUTING_NETWORK=/network
      - STREAMROUTING_URLS=http://0.0.0.0:5080
      - STREAMROUTING_LOG_FORMAT=json
