apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sepp
  labels: {app.kubernetes.io/name: sepp}
spec:
  replicas: 2
  serviceName: sepp
  # A replica that can't start must not keep the others from starting. Updates still go one by one.
  podManagementPolicy: Parallel
  # Ready does not mean that the handshakes are done, so wait before replacing the next replica.
  minReadySeconds: 15
  selector:
    matchLabels: {app.kubernetes.io/name: sepp}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sepp}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause before SIGTERM, limits.drain_timeout, and the farewell to the peers.
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      # With the default of 5, a partner's name would first be tried under each search domain.
      dnsConfig:
        options: [{name: ndots, value: "2"}]
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sepp}
      containers:
        - name: sepp
          image: sepp
          args: [run, --config, /etc/sepp/sepp.yaml]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: STORE
              valueFrom:
                secretKeyRef: {name: sepp-store, key: uri}
          ports:
            - {name: sbi, containerPort: 7777}
            - {name: n32, containerPort: 7443}
            - {name: admin, containerPort: 9090}
          startupProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: admin}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: admin}
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # SIGTERM closes the listeners at once, and the nodes need a moment to stop sending connections here.
            preStop:
              exec:
                command: [sleep, "5"]
          resources:
            requests: {cpu: "1", memory: 256Mi}
            # Above limits.buffered, so that the SEPP refuses requests before the kernel kills it.
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: configuration, mountPath: /etc/sepp, readOnly: true}
            - {name: state, mountPath: /var/lib/sepp}
      volumes:
        - name: configuration
          projected:
            defaultMode: 288  # 0440
            sources:
              - configMap: {name: sepp-configuration}
              - secret: {name: sepp-files}
  # The copy of the policies, with which a replica starts while the database is away.
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
