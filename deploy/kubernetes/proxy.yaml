# Clients call the service `tcleval`. Both proxies route a session to the same daemon.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: tcleval-proxy
spec:
  replicas: 2
  selector:
    matchLabels: {app: tcleval-proxy}
  template:
    metadata:
      labels: {app: tcleval-proxy}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: haproxy
          image: haproxy:2.6
          env:
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
            - {name: TCLEVAL_BIND, value: ":7878"}
            - {name: TCLEVAL_REPLICA_1, value: "tclevald-0.tclevald.$(NAMESPACE).svc.cluster.local:7878"}
            - {name: TCLEVAL_REPLICA_2, value: "tclevald-1.tclevald.$(NAMESPACE).svc.cluster.local:7878"}
            - {name: TCLEVAL_REPLICA_3, value: "tclevald-2.tclevald.$(NAMESPACE).svc.cluster.local:7878"}
          ports:
            - {name: grpc, containerPort: 7878}
          readinessProbe:
            tcpSocket: {port: 7878}
          livenessProbe:
            tcpSocket: {port: 7878}
          lifecycle:
            preStop:
              # Keeps the pod alive until the service stops sending it connections.
              exec: {command: [sleep, "5"]}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /usr/local/etc/haproxy, readOnly: true}
      volumes:
        - name: config
          configMap: {name: tcleval-proxy}
---
apiVersion: v1
kind: Service
metadata:
  name: tcleval
spec:
  selector: {app: tcleval-proxy}
  ports:
    - {name: grpc, port: 7878, appProtocol: kubernetes.io/h2c}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tcleval-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: tcleval-proxy}
