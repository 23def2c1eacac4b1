apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: permopt-nats
spec:
  replicas: 3
  serviceName: permopt-nats
  podManagementPolicy: Parallel # no node is ready before it has a quorum
  selector:
    matchLabels: {app: permopt-nats}
  template:
    metadata:
      labels: {app: permopt-nats}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        fsGroup: 1000
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: DoNotSchedule
          labelSelector:
            matchLabels: {app: permopt-nats}
      containers:
        - name: nats
          image: nats:2.15
          args: [--config, /etc/nats/nats.conf]
          env:
            - name: NATS_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: {name: permopt, key: nats-password}
            - name: NATS_ROUTES
              value: >-
                ["nats://route:$(NATS_PASSWORD)@permopt-nats-0.permopt-nats:6222",
                "nats://route:$(NATS_PASSWORD)@permopt-nats-1.permopt-nats:6222",
                "nats://route:$(NATS_PASSWORD)@permopt-nats-2.permopt-nats:6222"]
          ports:
            - {name: client, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          resources:
            requests: {cpu: 500m, memory: 1Gi}
            limits: {memory: 2Gi}
          startupProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 5
            failureThreshold: 120
          # Only the full check sees a write error, which NATS keeps until it is restarted.
          readinessProbe:
            httpGet: {path: /healthz, port: monitor}
          livenessProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 20
            failureThreshold: 6 # well beyond an election, during which it fails too
          lifecycle:
            preStop: # lame duck mode hands leadership over; NATS then ignores the SIGTERM
              exec:
                command: [/nats-server, --signal, ldm=1]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/nats}
            - {name: data, mountPath: /data}
      volumes:
        - name: config
          configMap: {name: permopt-nats}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 12Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: permopt-nats
spec:
  clusterIP: None
  publishNotReadyAddresses: true # the nodes must find each other to become ready
  selector: {app: permopt-nats}
  ports:
    - {name: client, port: 4222}
    - {name: cluster, port: 6222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: permopt-nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: permopt-nats}
