# Names each replica inside the cluster, as sepp-0.sepp, and lists them for monitoring.
apiVersion: v1
kind: Service
metadata:
  name: sepp
  labels: {app.kubernetes.io/name: sepp}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: sepp}
  ports:
    - {name: admin, port: 9090, targetPort: admin}
---
# Our own NFs may use any replica.
apiVersion: v1
kind: Service
metadata:
  name: sepp-sbi
  labels: {app.kubernetes.io/name: sepp}
spec:
  selector: {app.kubernetes.io/name: sepp}
  ports:
    - {name: sbi, port: 7777, targetPort: sbi}
---
# A partner must reach the replica that holds its context, so each has an address of its own for its FQDN.
apiVersion: v1
kind: Service
metadata:
  name: sepp-0-n32
  labels: {app.kubernetes.io/name: sepp}
spec:
  type: LoadBalancer
  # Keeps the partner's address, for the network policy.
  externalTrafficPolicy: Local
  # A partner may call back before the first probe has passed.
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: sepp-0}
  ports:
    - {name: n32, port: 7443, targetPort: n32}
---
apiVersion: v1
kind: Service
metadata:
  name: sepp-1-n32
  labels: {app.kubernetes.io/name: sepp}
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: sepp-1}
  ports:
    - {name: n32, port: 7443, targetPort: n32}
