apiVersion: apps/v1
kind: Deployment
metadata:
  name: sendable
  labels: { app.kubernetes.io/name: sendable }
spec:
  # Replicas share nothing. Each one reads the node's whole graph, so add them sparingly.
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app.kubernetes.io/name: sendable }
  template:
    metadata:
      labels: { app.kubernetes.io/name: sendable }
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The preStop, then destinations.timeout_ms and 15 s more for the calls in flight.
      terminationGracePeriodSeconds: 55
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        # Mounted files belong to root and this group, which lets the service read them.
        fsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: sendable }
      containers:
        - name: sendable
          image: sendable
          env:
            - { name: SENDABLE_CONFIG, value: /etc/sendable/sendable.toml }
          ports:
            - { name: grpc, containerPort: 50051 }
            - { name: http, containerPort: 8080 }
          # Over HTTP, since the kubelet's gRPC probe cannot present a client certificate.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 30
          # Does not follow the node: a restart would not bring it back.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          # A new replica gets no call, and no old one is stopped, until its graph has loaded.
          readinessProbe:
            httpGet: { path: /readyz/routes, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            # All replicas fail this together when the node is down. Through a restart of the node they stay
            # listed, so that callers hear NODE_UNAVAILABLE and cache no DNS failure.
            failureThreshold: 30
          lifecycle:
            # Serves on while the Service stops sending connections here. Needs Kubernetes 1.30.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            # One core answers and one searches. Under that, a search would throttle GetBalance.
            limits: { cpu: "2", memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: settings, mountPath: /etc/sendable, readOnly: true }
      volumes:
        - name: settings
          projected:
            defaultMode: 288 # 0440
            sources:
              - configMap: { name: sendable }
              - secret:
                  name: sendable
                  items:
                    - { key: node.crt, path: secrets/node.crt }
                    - { key: node-api-key, path: secrets/node-api-key }
                    - { key: server.crt, path: secrets/server.crt }
                    - { key: server.key, path: secrets/server.key }
                    - { key: ca.crt, path: secrets/ca.crt }
                    - { key: tokens, path: secrets/tokens }
