# kubectl apply -k deploy
#
# First make the two secrets that docs/operations.md describes, and name your
# build of the image here.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/daemons.yaml
  - kubernetes/proxy.yaml
configMapGenerator:
  - name: tcleval-proxy
    files: [haproxy.cfg]
images:
  - name: tcleval
    newName: tcleval
    newTag: latest
