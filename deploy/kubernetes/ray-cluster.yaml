# The head, and the nodes that run sessions. Needs the KubeRay operator; see docs/administrators/deploying.md.
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: eaas
spec:
  rayVersion: 2.61.0
  # KubeRay hands this token to the head, the autoscaler, the nodes and their init containers.
  authOptions:
    mode: token
    secretName: eaas-ray
  enableInTreeAutoscaling: true
  autoscalerOptions:
    version: v2
    idleTimeoutSeconds: 600
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"
    template:
      metadata:
        labels: { app.kubernetes.io/part-of: eaas }
        annotations: { cluster-autoscaler.kubernetes.io/safe-to-evict: "false" }
      spec:
        restartPolicy: Never
        containers:
          - name: head
            image: eaas
            resources:
              limits: { cpu: "2", memory: 4Gi }
  workerGroupSpecs:
    - groupName: nodes
      # A new node takes longer than a visitor waits, so one is always there.
      replicas: 1
      minReplicas: 1
      maxReplicas: 20
      rayStartParams:
        # What `eaas cluster offer` prints in the image. The autoscaler reads it here.
        resources: '"{\"eaas-0.1.0\": 10000, \"emulator-basiliskii-m68k\": 10000, \"emulator-dosbox-i386\": 10000, \"emulator-mpv-movie\": 10000, \"emulator-qemu-i386\": 10000, \"emulator-qemu-ppc\": 10000, \"emulator-scummvm-director\": 10000, \"emulator-web-any\": 10000, \"emulator-wine-i386\": 10000}"'
        # 6 GiB for sessions. Ray places them by memory, so this also decides how many share the cores.
        memory: "6442450944"
        object-store-memory: "268435456"
      template:
        metadata:
          labels: { app.kubernetes.io/part-of: eaas }
          annotations: { cluster-autoscaler.kubernetes.io/safe-to-evict: "false" }
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          hostUsers: false
          # KubeRay's command replaces tini, so the pod's first process reaps what a sandbox leaves.
          shareProcessNamespace: true
          securityContext: { runAsNonRoot: true, fsGroup: 10001 }
          containers:
            - name: node
              image: eaas
              env:
                - { name: EAAS_NODE_CACHE_GB, value: "30" }
                - name: POD_NAME
                  valueFrom:
                    fieldRef: { fieldPath: metadata.name }
                # The name by which a node is drained. KubeRay refuses `labels` in `rayStartParams`.
                - { name: RAY_OVERRIDE_LABELS, value: '{"eaas-node": "$(POD_NAME)"}' }
              resources:
                limits: { cpu: "8", memory: 8Gi, ephemeral-storage: 60Gi }
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
                # bubblewrap needs a user namespace, mounts and its own /proc.
                seccompProfile: { type: Unconfined }
                appArmorProfile: { type: Unconfined }
                procMount: Unmasked
              volumeMounts:
                - { name: data, mountPath: /data }
          volumes:
            - { name: data, emptyDir: {} }
---
# Whoever reaches Ray's ports can run anything in the cluster.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: eaas
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/part-of: eaas }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/part-of: eaas }
    - ports:
        - port: http
