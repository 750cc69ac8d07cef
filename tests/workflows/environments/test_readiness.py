"""An emulator that runs a work's code natively is offered nowhere without the sandbox."""

import json
import platform

from eaas.workflows.operations.doctor import diagnose


def verdicts(eaas, **variables):
    needs = {
        found["id"]: found["needs"] for found in eaas.json("environments", "list", **variables)
    }
    checks = {check["name"]: check for check in eaas.json("doctor", **variables)["checks"]}
    return needs, checks["wine"], json.loads(eaas("cluster", "offer", **variables).stdout)


def test_wine_is_ready_only_with_the_sandbox(eaas):
    needs, check, offered = verdicts(eaas)
    assert not needs["wine"] and check["ok"] and "emulator-wine-i386" in offered
    needs, check, offered = verdicts(eaas, EAAS_SANDBOX="off")
    assert needs["wine"] == ["the sandbox (the settings say `sandbox: off`)"] and not needs["dos"]
    assert not check["ok"] and "never without the sandbox" in check["detail"]
    assert "emulator-wine-i386" not in offered and "emulator-dosbox-i386" in offered


def test_on_arm_the_doctor_says_why_and_is_content(tmp_path, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    diagnosis = diagnose(tmp_path)
    checks = {check.name: check for check in diagnosis.checks}
    assert diagnosis.ok and checks["dosbox"].ok and not checks["wine"].ok
    assert "this machine's is aarch64" in checks["wine"].detail
