apiVersion: apps/v1
kind: Deployment
metadata:
  name: streamrouting
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: streamrouting
  template:
    metadata:
      labels:
        app.kubernetes.io/name: streamrouting
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "5080"
    spec:
      automountServiceAccountToken: false
      # Otherwise Kubernetes would add variables named after our Service, and STREAMROUTING_ variables are settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: streamrouting
          args: [serve]
          env:
            - name: STREAMROUTING_ROLE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['app.kubernetes.io/component']
          envFrom:
            - configMapRef: { name: streamrouting }
            - secretRef: { name: streamrouting, optional: true }
          ports:
            - { name: http, containerPort: 5080 }
          # Liveness does not depend on Kafka or Redis: a restart would not bring them back.
          livenessProbe:
            httpGet: { path: /health/live, port: http }
            initialDelaySeconds: 15
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /health/ready, port: http }
            periodSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { cpu: "2", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: network, mountPath: /network, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        # A ConfigMap holds 1 MiB. Mount a larger network from a volume.
        - name: network
          configMap: { name: streamrouting-network }
        - name: tmp
          emptyDir: { sizeLimit: 64Mi }
