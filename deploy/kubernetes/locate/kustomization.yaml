resources: [../worker]
nameSuffix: -locate
labels:
  - pairs: { app.kubernetes.io/component: locate }
    includeSelectors: true
