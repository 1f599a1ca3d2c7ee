# Its own namespace: whoever can read Secrets or start pods in it can spend the node's money.
apiVersion: v1
kind: Namespace
metadata:
  name: sendable
  labels:
    pod-security.kubernetes.io/enforce: restricted
