# Needs a Secret named permopt, with the keys tokens and nats-password. See docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/api.yaml
  - kubernetes/worker.yaml
  - kubernetes/nats.yaml
patches:
  - path: kubernetes/pod.yaml
    target:
      kind: Deployment
configMapGenerator:
  - name: permopt-nats
    files: [nats.conf]
images:
  - name: permopt
    newName: permopt # the registry that you push the image to
    newTag: latest
