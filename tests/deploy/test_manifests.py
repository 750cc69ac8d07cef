"""What can be checked of deploy/ with no container engine, no Kubernetes and no running systemd."""

import json
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

from eaas import __version__
from eaas.base.settings import Settings, load_settings
from eaas.cluster import resources
from eaas.emulation.registry import emulator_descriptions
from eaas.workflows.app.cluster_link import RAY_VARIABLES
from tests.support import ROOT, kubernetes
from tests.support.kubernetes import DOCKERFILE, RAY_CLUSTER
from tests.support.site import EAAS

DEPLOY = ROOT / "deploy"
COMPOSE = (DEPLOY / "container/compose.yaml").read_text()


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is absent")
def test_systemd_accepts_the_unit(tmp_path):
    unit = (DEPLOY / "eaas.service").read_text()
    (tmp_path / "eaas.service").write_text(unit.replace("/opt/eaas/.venv/bin/eaas", f'"{EAAS}"'))
    verify = ["systemd-analyze", "verify", tmp_path / "eaas.service"]
    result = subprocess.run(verify, capture_output=True, text=True)
    assert result.returncode == 0 and "eaas.service" not in result.stderr, result.stderr


def test_the_unit_leaves_wine_its_32_bit_calls_and_its_sandbox():
    options = set(re.findall(r"^(\w+)=", (DEPLOY / "eaas.service").read_text(), re.MULTILINE))
    assert "User" in options
    assert not options & {"SystemCallArchitectures", "SystemCallFilter", "RestrictNamespaces"}


def compose_variables():
    given = {
        "DOMAIN": "museum.example",
        "SITE_PATH": "/art/",
        "DATABASE_PASSWORD": "0f",
        "WITHOUT": "",
        "BACKUPS": "backups",
    }
    filled = re.sub(r"\$\{(\w+).*?\}", lambda use: given[use[1]], COMPOSE)
    return yaml.safe_load(filled)["services"]["eaas"]["environment"]


def kubernetes_variables():
    return kubernetes.SETTINGS


@pytest.mark.parametrize("variables", [compose_variables, kubernetes_variables])
def test_the_settings_are_ones_that_eaas_takes(variables, tmp_path, monkeypatch):
    for name, value in variables().items():
        assert name.removeprefix("EAAS_").lower() in Settings.model_fields
        monkeypatch.setenv(name, value)
    settings = load_settings(tmp_path)
    assert (settings.path_prefix, settings.sandbox) == ("/art", "required")


def test_the_image_is_given_what_the_wheel_is_built_from():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    sources = {*wheel["packages"], *wheel["force-include"], project["project"]["readme"]}
    assert sources <= set(re.findall("!(.*)", (ROOT / ".dockerignore").read_text()))
    extras = re.search(r"/src\[(.*?)\]", DOCKERFILE)[1].split(",")
    assert set(extras) <= project["project"]["optional-dependencies"].keys()
    assert f"RAY_VERSION={RAY_CLUSTER['spec']['rayVersion']}\n" in DOCKERFILE


def test_the_autoscaler_reads_nodes_that_offer_what_sessions_ask_for():
    """In a process of its own, since Ray changes the one that imports it."""
    script = (
        "import json, sys; from ray.autoscaler._private.kuberay import autoscaling_config as c;"
        "print(json.dumps(c._derive_autoscaling_config_from_ray_cr(json.load(sys.stdin))))"
    )
    placed = RAY_CLUSTER | {"metadata": {"name": "eaas", "namespace": "eaas"}}
    read = subprocess.check_output(
        [sys.executable, "-c", script], input=json.dumps(placed).encode()
    )
    nodes = json.loads(read)["available_node_types"]["nodes"]
    assert nodes["min_workers"] < nodes["max_workers"]
    assert resources.WORK in nodes["resources"], f"Write {__version__} into ray-cluster.yaml"
    known = {
        f"{resources.EMULATOR}{name}-{architecture}"
        for name, description in emulator_descriptions().items()
        for architecture in description.programs
        if name != "sheepshaver"
    }
    offered = nodes["resources"].keys() - {"CPU", "memory", resources.WORK}
    assert offered == known


def test_every_pod_gets_the_same_token_and_what_eaas_sets_for_ray():
    assert kubernetes.IMAGE_VARIABLES == RAY_VARIABLES
    assert kubernetes.variables_of(kubernetes.GATEWAY, "pod", "0f") == {"RAY_AUTH_TOKEN": "0f"}
    for group in kubernetes.HEAD, kubernetes.NODES:
        assert "labels" not in group["rayStartParams"], "KubeRay refuses the whole cluster"
        _, variables = kubernetes.ray_pod(group, "pod", "0f", {})
        assert (variables["RAY_AUTH_MODE"], variables["RAY_AUTH_TOKEN"]) == ("token", "0f")


def test_no_container_fills_the_disk_with_its_log():
    for service in yaml.safe_load(COMPOSE)["services"].values():
        assert service["logging"]["options"].keys() == {"max-size", "max-file"}
