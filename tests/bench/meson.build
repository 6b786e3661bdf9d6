executable('floor', 'floor.c', dependencies: shared)
executable('libmodbus_slave', 'libmodbus_slave.c', dependencies: libmodbus)
executable('stopwatch', 'stopwatch.c', dependencies: shared)
shared_module(
  'count_allocations', 'count_allocations.c',
  name_prefix: '',
  override_options: ['b_sanitize=none'],
)
