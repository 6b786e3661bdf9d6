shared_sources += files(
  'changes.c',
  'database.c',
  'edit.c',
  'format.c',
  'hardware.c',
  'input.c',
  'input_type.c',
  'measure.c',
  'quality.c',
  'receiver.c',
  'registers.c',
  'request.c',
)
