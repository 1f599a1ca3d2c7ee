apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sendable
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: sendable }
  policyTypes: [Ingress, Egress]
  ingress:
    # Give your orchestrator's namespace this label.
    - from:
        - namespaceSelector:
            matchLabels: { sendable-client: "true" }
      ports: [{ port: grpc }]
    # HTTP has no TLS here, so it is left to Prometheus and the kubelet.
    - from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: monitoring }
      ports: [{ port: http }]
  egress:
    - ports: [{ port: 53, protocol: UDP }, { port: 53, protocol: TCP }]
    # The node: 3536 for ldk-server, 10009 for LND. Add a `to` that names it.
    - ports: [{ port: 3536 }]
    # LNURL servers, and a URL in node.pathfinding_scores. Drop this rule if you use neither.
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
      ports: [{ port: 443 }]
