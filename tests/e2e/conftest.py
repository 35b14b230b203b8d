import os
import shutil

import pytest

from tests.rig import needs


@pytest.fixture
def qlcplus(spawn, tmp_path):
    """Open a workspace in a headless QLC+, in operate mode. Call it on a test host: QLC+ broadcasts polls."""
    program = needs.program("qlcplus")

    def start(workspace):
        home = tmp_path / "qlc-home"
        (home / ".qlcplus/fixtures").mkdir(parents=True)
        for definition in workspace.parent.glob("*.qxf"):
            shutil.copy(definition, home / ".qlcplus/fixtures")
        env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(home)}
        return spawn(program, "-m", "-n", "-p", "-o", workspace, env=env)

    return start
