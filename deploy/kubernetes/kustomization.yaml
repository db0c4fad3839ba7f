# Two replicas that share their policies through PostgreSQL. docs/deployment.md says what to change.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sepp

resources:
  - stateful-set.yaml
  - services.yaml
  - disruption-budget.yaml
  - network-policy.yaml

# Its name gets a hash of the file, so that applying an edit replaces the replicas one by one.
configMapGenerator:
  - name: sepp-configuration
    files: [sepp.yaml]

images:
  - name: sepp
    newName: registry.example.org/sepp
    newTag: 0.1.0
