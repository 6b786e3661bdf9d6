import tempfile

import pytest

from guest import Guest
from support.rig import Rig


@pytest.fixture(scope="module")
def release():
    """The one that the guest starts with. A module that has several gets a guest for each."""
    return None


@pytest.fixture(scope="module")
def guest(release):
    with tempfile.TemporaryDirectory(prefix="mtl838d-vm-") as folder:
        guest = Guest(Rig(folder))
        try:
            guest.boot()
            yield guest
        finally:
            guest.rig.close()
