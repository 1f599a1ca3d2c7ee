apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sendable
spec:
  maxUnavailable: 1
  # While the Lightning node is down no replica is ready, which must not block draining a machine.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: sendable }
