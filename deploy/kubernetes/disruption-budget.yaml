apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sepp
  labels: {app.kubernetes.io/name: sepp}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sepp}
