# PostgreSQL and NATS are yours to bring. The Secret "millrace" says where they are.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [gateway.yaml, instances.yaml, timers.yaml, signals.yaml, decisions.yaml, batching.yaml]
images:
  - name: millrace
    newName: registry.example.com/millrace
    newTag: 0.1.0
