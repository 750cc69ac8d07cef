"""The commands and variables that KubeRay and Kubernetes make of deploy/kubernetes.

This follows KubeRay 1.7's `BuildPod` and `SetContainerTokenAuthEnvVars`.
"""

import re

import yaml

from tests.support import ROOT

DOCKERFILE = (ROOT / "deploy/container/Dockerfile").read_text()
IMAGE_VARIABLES = dict(re.findall(r"\b(RAY_\w+)=(\S+)", DOCKERFILE.partition("\nENV ")[2]))


def _first_of(name):
    return next(yaml.safe_load_all((ROOT / "deploy/kubernetes" / name).read_text()))


RAY_CLUSTER = _first_of("ray-cluster.yaml")
HEAD, (NODES,) = RAY_CLUSTER["spec"]["headGroupSpec"], RAY_CLUSTER["spec"]["workerGroupSpecs"]
(GATEWAY,) = _first_of("gateways.yaml")["spec"]["template"]["spec"]["containers"]
SETTINGS = dict(
    line.split("=") for line in _first_of("kustomization.yaml")["configMapGenerator"][0]["literals"]
)


def variables_of(container, pod, token):
    """The only secret is the one that the RayCluster names."""
    secret = {"name": RAY_CLUSTER["spec"]["authOptions"]["secretName"], "key": "auth_token"}
    variables = {}
    for entry in container.get("env", []):
        if "value" in entry:
            value = re.sub(r"\$\((\w+)\)", lambda use: variables[use[1]], entry["value"])
        elif entry["valueFrom"] == {"fieldRef": {"fieldPath": "metadata.name"}}:
            value = pod
        else:
            assert entry["valueFrom"] == {"secretKeyRef": secret}
            value = token
        variables[entry["name"]] = value
    return variables


def ray_pod(group, pod, token, parameters):
    """Its command and variables. `parameters` replace the group's own."""
    options = " ".join(f"--{k}={v}" for k, v in (group["rayStartParams"] | parameters).items())
    command = f"ray start {'--head' if group is HEAD else ''} {options} --block"
    (container,) = group["template"]["spec"]["containers"]
    given = {"RAY_AUTH_MODE": RAY_CLUSTER["spec"]["authOptions"]["mode"], "RAY_AUTH_TOKEN": token}
    return ["/bin/bash", "-c", "--", command], given | variables_of(container, pod, token)
