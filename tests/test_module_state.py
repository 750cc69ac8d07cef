"""What changes belongs to an installation, a session or a server, and never to a module."""

import ast
import re
from pathlib import Path

import pytest

import eaas

PACKAGE = Path(eaas.__file__).parent
# Each stands for something of which a process can have only one.
OF_THE_PROCESS = {
    "emulation/qemu/hypervisor.py": {"_opening", "_connections", "_events"},  # libvirt's event loop
    "cluster/batch.py": {"_held"},  # the scratch folder of a worker that Ray starts
}
STATEFUL = re.compile(
    r"(\{\}|\[\]|(set|dict|list)\(\))$|([\w.]+\.)?(Weak\w+|R?Lock|\w*Semaphore|Event|Condition"
    r"|\w*Queue|\w+Executor|ExitStack|defaultdict|deque|Counter|count|local)[(\[]"
)
CHANGING = {"add", "append", "clear", "discard", "extend", "pop", "remove", "setdefault", "update"}


def state_in(source):
    module = ast.parse(source)
    values = {
        target.id: ast.unparse(node.value)
        for node in module.body
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value
        for target in getattr(node, "targets", None) or [node.target]
        if isinstance(target, ast.Name)
    }
    found = {name for name, value in values.items() if STATEFUL.match(value)}
    for function in ast.walk(module):
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef):
            found |= changed_by(function) & values.keys()
    return found


def changed_by(function):
    changed, own = set(), set()
    for node in ast.walk(function):
        match node:
            case ast.Global(names=names):
                return set(names)
            case ast.arg(arg=name) | ast.Name(id=name, ctx=ast.Store()):
                own.add(name)
            case ast.Subscript(value=ast.Name(id=name), ctx=ast.Store() | ast.Del()):
                changed.add(name)
            case ast.Attribute(value=ast.Name(id=name), attr=attribute, ctx=use):
                if attribute in CHANGING or isinstance(use, ast.Store):
                    changed.add(name)
    return changed - own


def test_no_module_keeps_state():
    found = {
        path.relative_to(PACKAGE).as_posix(): names
        for path in PACKAGE.rglob("*.py")
        if (names := state_in(path.read_text()))
    }
    assert found == OF_THE_PROCESS


@pytest.mark.parametrize(
    "source",
    [
        "x: dict[int, int] = {}",
        "x = weakref.WeakKeyDictionary()",
        "x = 0\ndef f():\n global x\n x += 1",
        "x = {1: 2}\ndef f():\n x[1] = 3",
        "x = Thing()\ndef f():\n x.count = 3",
    ],
)
def test_state_is_noticed(source):
    assert state_in(source) == {"x"}
