apiVersion: apps/v1
kind: Deployment
metadata:
  name: permopt-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: permopt-api}
  template:
    metadata:
      labels: {app: permopt-api}
    spec:
      containers:
        - name: permopt
          env:
            - {name: PERMOPT_ROLE, value: api}
            - name: PERMOPT_TOKENS
              valueFrom:
                secretKeyRef: {name: permopt, key: tokens}
            # The Service and an Ingress have names that are not known here, and every call needs a token.
            - {name: PERMOPT_HTTP_HOSTS, value: "*"}
          ports:
            - {name: http, containerPort: 8080}
          lifecycle:
            preStop:
              sleep: {seconds: 5} # until the Service has stopped sending new connections
---
apiVersion: v1
kind: Service
metadata:
  name: permopt
spec:
  selector: {app: permopt-api}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
---
# A cluster IP would tie each gRPC connection to one pod. This name gives clients the address of every pod.
apiVersion: v1
kind: Service
metadata:
  name: permopt-grpc
spec:
  clusterIP: None
  selector: {app: permopt-api}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: permopt-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: permopt-api}
