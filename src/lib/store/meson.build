shared_sources += files(
  'force_record.c',
  'identity.c',
  'record.c',
  'store.c',
  'unit_record.c',
  'upgrade.c',
)
