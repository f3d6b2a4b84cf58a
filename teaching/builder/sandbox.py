"""Confines marking with bubblewrap, on Linux."""

import shutil
import sys
from pathlib import Path

import orbrel
from orbrel.errors import InputError

_SYSTEM = ["/usr", "/bin", "/lib", "/lib64", "/etc/ld.so.cache", "/etc/alternatives", "/etc/passwd"]


def isolated(command: list[str], course: Path, inbox: Path | None) -> list[str]:
    """The command with no network, and none of the user's files but the course and the inbox."""
    if not shutil.which("bwrap"):
        raise InputError(
            "Isolation needs Linux and bubblewrap (on Debian or Ubuntu: sudo apt-get install "
            "bubblewrap). Elsewhere, mark in a virtual machine that has no network."
        )
    python = [sys.base_prefix, sys.prefix, Path(orbrel.__file__).parents[1]]
    sandbox = ["bwrap", "--unshare-all", "--cap-drop", "ALL", "--new-session", "--die-with-parent"]
    sandbox += ["--dev", "/dev", "--proc", "/proc", "--tmpfs", "/tmp", "--clearenv"]
    for name, value in {"HOME": "/tmp", "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"}.items():
        sandbox += ["--setenv", name, value]
    for folder in map(str, filter(None, [*_SYSTEM, *python, inbox])):
        sandbox += ["--ro-bind-try", folder, folder]
    return [*sandbox, "--bind", str(course), str(course), "--chdir", str(course), *command]
