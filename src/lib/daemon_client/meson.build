shared_sources += files(
  'client.c',
  'filter_text.c',
  'force_text.c',
  'input_values.c',
  'metrics.c',
  'pair_text.c',
)
