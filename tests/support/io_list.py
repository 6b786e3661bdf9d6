"""A rig whose inputs are in an I/O list."""

RECEIVER = 'data_format = "unsigned16"; output = [6400, 32000];'


def use_list(rig, content, receiver=RECEIVER, **settings):
    rig.configure(receiver, **settings)
    rig.replace("mtl838d.conf", 'io_list = "io.csv";' + (rig.folder / "mtl838d.conf").read_text())
    rig.replace("io.csv", content)


def export(rig):
    result = rig.ctl("export", rig.folder / "mtl838d.conf")
    assert result.returncode == 0, result.stderr
    return result.stdout
