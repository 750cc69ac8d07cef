"""Checks what kustomize has built against the schemas of Kubernetes and KubeRay."""

import sys
from pathlib import Path
from urllib.request import urlopen

import jsonschema
import kubernetes_validate
import yaml

OLDEST_KUBERNETES = "1.33"


def closed(schema):
    """Unknown fields become errors, as they are to `kubectl apply`."""
    if isinstance(schema, dict):
        schema = {key: closed(value) for key, value in schema.items()}
        if "properties" in schema and schema.get("type") == "object":
            schema.setdefault("additionalProperties", False)
    return schema


def ray_cluster_schema(source):
    with urlopen(source if "://" in source else Path(source).absolute().as_uri()) as file:
        versions = yaml.safe_load(file)["spec"]["versions"]
    return next(closed(v["schema"]["openAPIV3Schema"]) for v in versions if v["name"] == "v1")


def main(built, definition):
    text = Path(built).read_text()
    assert "image: eaas\n" not in text, "kustomize has passed over an image"
    for resource in yaml.safe_load_all(text):
        if resource["kind"] == "RayCluster":
            jsonschema.Draft4Validator(ray_cluster_schema(definition)).validate(resource)
        else:
            kubernetes_validate.validate(resource, OLDEST_KUBERNETES, strict=True)
        print(resource["kind"], resource["metadata"]["name"], "is valid")


if __name__ == "__main__":
    main(*sys.argv[1:])
