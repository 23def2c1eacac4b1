apiVersion: apps/v1
kind: Deployment
metadata:
  name: permopt-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: permopt-worker}
  template:
    metadata:
      labels: {app: permopt-worker}
    spec:
      containers:
        - name: permopt
          env:
            - {name: PERMOPT_ROLE, value: worker}
