# Makes the two secrets from files that you put in this folder. Any other source of secrets with these names will do.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: sepp

generatorOptions:
  disableNameSuffixHash: true

secretGenerator:
  - name: sepp-files
    files:
      - sepp-0.crt
      - sepp-0.key
      - sepp-1.crt
      - sepp-1.key
      - home-ca.crt
      - admin.token
  # The file holds the postgresql:// URI, with no line end.
  - name: sepp-store
    files: [uri=store.uri]
