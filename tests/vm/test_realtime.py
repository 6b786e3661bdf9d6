"""The guard of --realtime on a kernel that does not throttle, which only a guest may be made."""

from guest import IMAGES
from support.rig import ROOT

PLUGIN = '''
#include <mtl838d/plugin.h>
#include <sched.h>
#include <systemd/sd-event.h>
#include <unistd.h>
static struct mtl838d_host *host;
static int spin(sd_event_source *source, void *unused) {
    if (access("/run/spin", F_OK) < 0 || (sched_getscheduler(0) & 0xFF) != SCHED_FIFO)
        return 0;
    host->log(host, MTL838D_INFO, "spinning for ever");
    for (;;)
        continue;
}
static int create(struct mtl838d_host *given, const struct config_setting_t *keys, void **self) {
    *self = host = given;
    return 0;
}
static int start(void *self, struct sd_event *loop) {
    return sd_event_add_post(loop, NULL, spin, NULL);
}
static void destroy(void *self) {}
const struct mtl838d_plugin mtl838d_plugin = {MTL838D_PLUGIN_VERSION, create, start, destroy};
'''
CONFIG = '''
    ports = ( { name = "A"; device = "/dev/ttyS1"; } );
    sources = ( { name = "x"; plugin = "spin"; } );
    receivers = ( { address = 1; } );'''


def test_a_plugin_that_spins_for_ever_leaves_its_core_to_others(guest):
    guest.install(IMAGES / "package", "mtl838d")
    guest.rig.replace("spin.c", PLUGIN)
    built = guest.rig.run("cc", "-shared", "-fPIC", "-I", ROOT / "include", "-o", "spin.so",
                          "spin.c", "-lsystemd")
    assert built.returncode == 0, built.stderr
    guest.put("$(echo /usr/lib/*/mtl838d)/spin.so", (guest.rig.folder / "spin.so").read_bytes())
    guest.put("/etc/mtl838d/mtl838d.conf", CONFIG)
    # Without the watchdog, so that nothing but the guard can free the core.
    guest.run("mkdir /etc/systemd/system/mtl838d.service.d")
    guest.put("/etc/systemd/system/mtl838d.service.d/test.conf",
              "[Service]\nCPUAffinity=1\nWatchdogSec=0\n")
    guest.run("sysctl kernel.sched_rt_runtime_us=-1; systemctl daemon-reload")
    guest.run("systemctl start mtl838d && touch /run/spin")
    pid = guest.run("systemctl show --value -p MainPID mtl838d")

    # The log's own thread has normal priority, and only that core.
    guest.wait_for("journalctl -u mtl838d | grep 'spinning for ever'")
    assert guest.run(f"taskset -c 1 ps -o state=,cls= -p {pid}").split() == ["R", "TS"]
