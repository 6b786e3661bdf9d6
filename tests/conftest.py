import tempfile

import pytest

from support.rig import Rig


@pytest.fixture
def rig():
    # Not tmp_path, whose long names would overflow a Unix socket's address.
    with tempfile.TemporaryDirectory(prefix="mtl838d-") as folder:
        rig = Rig(folder)
        yield rig
        if rig.daemon:
            print(rig.daemon.log[-4000:])
        rig.close()
