# All that is not listed is refused. 192.0.2.0/24 stands for your partners and carriers.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sepp
  labels: {app.kubernetes.io/name: sepp}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: sepp}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - ipBlock: {cidr: 192.0.2.0/24}
      ports: [{port: n32}]
    # SBI asks for no credentials, so whoever reaches it speaks for our network.
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: core}
      ports: [{port: sbi}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: admin}]
  egress:
    - to:
        - ipBlock: {cidr: 192.0.2.0/24}
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: core}
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: database}
      ports: [{port: 5432}]
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: kube-system}
      ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
