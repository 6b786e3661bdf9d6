# The daemon and three of its plugins in one program. Its own files take the place of sd-event, and of
# the daemon's threads, serial devices, log and plugin loader, which are then not linked.
wrapped_calls = [
  'accept4', 'access', 'bind', 'clock_gettime', 'close', 'connect', 'fchmodat', 'flock', 'fsync',
  'getsockopt', 'listen', 'read', 'recv', 'renameat', 'send', 'socket', 'unlinkat', 'write',
]
wrap_options = []
foreach call : wrapped_calls
  wrap_options += '-Wl,--wrap=' + call
endforeach

executable(
  'simulate',
  'box_steps.c',
  'excuses.c',
  'field_steps.c',
  'filter_rules.c',
  'machine/box.c',
  'machine/clock.c',
  'machine/descriptors.c',
  'machine/disk.c',
  'machine/event_loop.c',
  'machine/network.c',
  'machine/serial.c',
  'machine/threads.c',
  'main.c',
  'pair_steps.c',
  'plant/adapters.c',
  'plant/configuration.c',
  'plant/design.c',
  'plant/engineer.c',
  'plant/expected.c',
  'plant/field.c',
  'plant/formats.c',
  'plant/gateway.c',
  'plant/masters.c',
  'plant/modules.c',
  'plant/sensors.c',
  'plant/standby.c',
  'plant/units.c',
  'rules.c',
  'run.c',
  'scene.c',
  'sensor_steps.c',
  'status_rules.c',
  'trouble.c',
  'user_steps.c',
  link_args: wrap_options,
  link_with: linked_plugins,
  dependencies: daemon_parts,
)
