apiVersion: apps/v1
kind: Deployment
metadata:
  name: millrace-gateway
spec:
  replicas: 2
  selector:
    matchLabels: { app: millrace, service: gateway }
  template:
    metadata:
      labels: { app: millrace, service: gateway }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would turn the Service into variables whose names begin with MILLRACE_.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      containers:
        - name: gateway
          image: millrace
          args: [serve, gateway]
          env:
            - name: MILLRACE_ADMIN_KEY
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_ADMIN_KEY } }
            - name: MILLRACE_METRICS_KEY
              valueFrom:
                { secretKeyRef: { name: millrace, key: MILLRACE_METRICS_KEY, optional: true } }
            - name: MILLRACE_NATS
              valueFrom: { secretKeyRef: { name: millrace, key: MILLRACE_NATS } }
          ports: [{ name: http, containerPort: 8080 }]
          startupProbe:
            { httpGet: { path: /health/live, port: http }, periodSeconds: 2, failureThreshold: 60 }
          livenessProbe: { httpGet: { path: /health/live, port: http }, timeoutSeconds: 10 }
          readinessProbe: { httpGet: { path: /health/ready, port: http }, timeoutSeconds: 5 }
          # Requests still arrive for a moment after a pod has been told to stop.
          lifecycle: { preStop: { exec: { command: [sleep, '5'] } } }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
---
apiVersion: v1
kind: Service
metadata:
  name: millrace
spec:
  selector: { app: millrace, service: gateway }
  ports: [{ name: http, port: 80, targetPort: http }]
