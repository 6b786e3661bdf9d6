shared_sources += files(
  'heartbeat.c',
  'module.c',
  'module_keys.c',
  'module_overrides.c',
  'point_keys.c',
  'reads.c',
)
