resources: [../worker]
nameSuffix: -plan
labels:
  - pairs: { app.kubernetes.io/component: plan }
    includeSelectors: true
patches:
  - target: { kind: Deployment }
    patch: |
      - { op: replace, path: /spec/template/spec/containers/0/resources/limits/memory, value: 3Gi }
