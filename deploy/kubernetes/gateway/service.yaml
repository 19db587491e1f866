apiVersion: v1
kind: Service
metadata:
  name: streamrouting
spec:
  selector:
    app.kubernetes.io/name: streamrouting
  ports:
    - { name: http, port: 80, targetPort: http }
