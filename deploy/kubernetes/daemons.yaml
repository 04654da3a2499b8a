# The daemons hold no state of their own. They are a StatefulSet for their fixed
# names, so that the proxy sends a session to the same place after a rollout.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tclevald
spec:
  serviceName: tclevald
  replicas: 3
  podManagementPolicy: Parallel
  minReadySeconds: 10
  selector:
    matchLabels: {app: tclevald}
  template:
    metadata:
      labels: {app: tclevald}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than the daemon takes to drain its calls.
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: tclevald}
      containers:
        - name: tclevald
          image: tcleval
          # --insecure, since the hop from the proxy has no TLS.
          args: [--insecure, --token-file=/secrets/tokens, --workers=2, --drain-timeout=35s,
                 "--metrics-listen=0.0.0.0:9090", --log-format=json]
          env:
            - name: TCLEVALD_STORE
              valueFrom:
                secretKeyRef: {name: tcleval-store, key: url}
          ports:
            - {name: grpc, containerPort: 7878}
            - {name: metrics, containerPort: 9090}
          readinessProbe:
            grpc: {port: 7878}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 7878}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 2Gi}
            # The daemon derives its memory budget from this limit.
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tokens, mountPath: /secrets, readOnly: true}
      volumes:
        - name: tokens
          secret: {secretName: tcleval-tokens, defaultMode: 288}
---
apiVersion: v1
kind: Service
metadata:
  name: tclevald
spec:
  clusterIP: None
  # The proxy has its own health checks. A draining pod keeps its DNS name until it ends.
  publishNotReadyAddresses: true
  selector: {app: tclevald}
  ports:
    - {name: grpc, port: 7878}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tclevald
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tclevald}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tclevald
spec:
  podSelector:
    matchLabels: {app: tclevald}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: tcleval-proxy}
      ports: [{port: 7878}]
    - ports: [{port: 9090}]
