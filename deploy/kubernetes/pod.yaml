# What API nodes and workers have in common, as a patch to both Deployments.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # their variables would be taken for settings
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: permopt
          image: permopt
          env:
            - name: NATS_PASSWORD
              valueFrom:
                secretKeyRef: {name: permopt, key: nats-password}
            - name: PERMOPT_NATS
              value: nats://permopt:$(NATS_PASSWORD)@permopt-nats
            # Two solves of this size leave half of the memory for problems and for the collector.
            - {name: PERMOPT_WORKERS, value: "2"}
            - {name: PERMOPT_MAX_MEMORY, value: 1GiB}
            - {name: GOMEMLIMIT, value: 3500MiB}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9090}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          # The kubelet's gRPC probes cannot speak TLS, so they ask the metrics port.
          startupProbe:
            grpc: {port: 9090}
            periodSeconds: 2
            failureThreshold: 45
          readinessProbe:
            grpc: {port: 9090}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            grpc: {port: 9090}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
