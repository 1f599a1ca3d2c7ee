apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sendable

resources:
  - kubernetes/namespace.yaml
  - kubernetes/deployment.yaml
  - kubernetes/services.yaml
  - kubernetes/disruption-budget.yaml
  - kubernetes/network-policy.yaml

images:
  # Where you pushed the image.
  - { name: sendable, newName: registry.example.com/sendable, newTag: 0.1.0 }

# Generated names hold a hash, so a change rolls the pods.
configMapGenerator:
  - name: sendable
    files: [sendable.toml]
secretGenerator:
  - name: sendable
    files:
      - secrets/node.crt
      - secrets/node-api-key
      - secrets/server.crt
      - secrets/server.key
      - secrets/ca.crt
      - secrets/tokens
