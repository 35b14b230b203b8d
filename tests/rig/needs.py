"""What a test needs of the machine. Where it is missing, the test skips for a user and fails in CI."""

import os
import shutil
import sys
from pathlib import Path

import pytest


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI may not skip this: {reason}")
    pytest.skip(reason, allow_module_level=True)


def program(name, package=None):
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])
    return shutil.which(name, path=search) or missing(f"needs {name}: install {package or name}")
