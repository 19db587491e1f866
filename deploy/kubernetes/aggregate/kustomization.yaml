resources: [../worker]
nameSuffix: -aggregate
labels:
  - pairs: { app.kubernetes.io/component: aggregate }
    includeSelectors: true
