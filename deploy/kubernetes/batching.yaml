apiVersion: apps/v1
kind: Deployment
metadata:
  name: millrace-batching
spec:
  replicas: 2
  selector:
    matchLabels: { app: millrace, service: batching }
  template:
    metadata:
      labels: { app: millrace, service: batching }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would turn the Service into variables whose names begin with MILLRACE_.
      enableServiceLinks: false
      containers:
        - name: batching
          image: millrace
          args: [serve, batching]
          env:
            - name: MILLRACE_ADMIN_KEY
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_ADMIN_KEY } }
            - name: MILLRACE_METRICS_KEY
              valueFrom:
                { secretKeyRef: { name: millrace, key: MILLRACE_METRICS_KEY, optional: true } }
            - name: MILLRACE_NATS
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_NATS } }
            - name: MILLRACE_DATABASE
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_DATABASE } }
          ports: [{ name: http, containerPort: 8080 }]
          startupProbe:
            { httpGet: { path: /health/live, port: http }, periodSeconds: 2, failureThreshold: 60 }
          livenessProbe: { httpGet: { path: /health/live, port: http }, timeoutSeconds: 10 }
          readinessProbe: { httpGet: { path: /health/ready, port: http }, timeoutSeconds: 5 }
          resources:
            requests: { cpu: 100m, memory: 256Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
