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
# Resolves to every ready replica, for callers that spread their calls themselves with round_robin.
apiVersion: v1
kind: Service
metadata:
  name: sendable-replicas
spec:
  clusterIP: None
  selector: { app.kubernetes.io/name: sendable }
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
