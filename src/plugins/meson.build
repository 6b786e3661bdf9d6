kit = static_library('kit', 'kit/field_line.c', 'kit/kit.c', dependencies: shared, pic: true)

plugins = {
  'file': files('file/file.c'),
  'highway': files('highway/adapter.c', 'highway/highway.c', 'highway/track.c'),
  'modbus': files(
    'modbus/modbus.c', 'modbus/module.c', 'modbus/module_keys.c', 'modbus/point_keys.c',
    'modbus/reads.c', 'modbus/scanner.c',
  ),
}

foreach name, sources : plugins
  shared_module(
    name, sources,
    name_prefix: '',
    link_with: kit,
    dependencies: shared,
    install: true,
    install_dir: plugin_dir,
  )
endforeach
