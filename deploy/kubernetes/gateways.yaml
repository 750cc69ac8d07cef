# The servers that visitors reach. They share a data folder, and the database in the secret `eaas`.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: eaas-gateway
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: eaas-gateway }
  template:
    metadata:
      labels: { app.kubernetes.io/name: eaas-gateway, app.kubernetes.io/part-of: eaas }
    spec:
      automountServiceAccountToken: false
      # Two minutes above `shutdown_grace`.
      terminationGracePeriodSeconds: 420
      hostUsers: false
      securityContext: { runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch }
      containers:
        - name: gateway
          image: eaas
          # A gateway's machine must be in the cluster. It offers nothing, so it gets no work.
          command:
            - tini
            - --
            - sh
            - -c
            - >-
              ray start --address="$EAAS_RAY_ADDRESS" --num-cpus=0 --object-store-memory=268435456
              && exec eaas serve
          env:
            - name: RAY_AUTH_TOKEN
              valueFrom:
                secretKeyRef: { name: eaas-ray, key: auth_token }
          envFrom:
            - configMapRef: { name: eaas }
            - secretRef: { name: eaas }
          ports:
            - { name: http, containerPort: 8080 }
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { memory: 4Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            # Ingest runs its tools under bubblewrap here.
            seccompProfile: { type: Unconfined }
            appArmorProfile: { type: Unconfined }
            procMount: Unmasked
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: eaas-data }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: eaas-data
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: { storage: 500Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: eaas-gateway
spec:
  selector: { app.kubernetes.io/name: eaas-gateway }
  ports:
    - { name: http, port: 80, targetPort: http }
