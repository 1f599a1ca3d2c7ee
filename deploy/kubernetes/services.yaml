# Balances connections, not calls: a gRPC caller stays on one ready replica until that one stops.
apiVersion: v1
kind: Service
metadata:
  name: sendable
spec:
  selector: { app.kubernetes.io/name: sendable }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
---
# Resolves to every replica, for callers that spread their calls themselves with round_robin.
apiVersion: v1
kind: Service
metadata:
  name: sendable-replicas
spec:
  clusterIP: None
  # All replicas turn unready together when the node is down. Were the name to vanish then, callers
  # would get a DNS failure in place of NODE_UNAVAILABLE, and keep it after the node is back.
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: sendable }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
