plugin_common = static_library(
  'plugin_common',
  'common/field_line.c', 'common/lost_modules.c', 'common/plugin_support.c', 'common/rounds.c',
  dependencies: shared,
  pic: true,
)

plugins = {
  'file': files('file/file.c'),
  'highway': files('highway/adapter.c', 'highway/highway.c', 'highway/transmitter_scan.c'),
  'iio': files('iio/board.c', 'iio/chip_thread.c', 'iio/driver.c', 'iio/iio.c', 'iio/sysfs.c'),
  'modbus': files(
    'modbus/modbus.c', 'modbus/module_wiring.c', 'modbus/publisher.c', 'modbus/scanner.c',
  ),
  'mtl838b': files('mtl838b/mtl838b.c', 'mtl838b/unit.c', 'mtl838b/unit_line.c'),
}

foreach name, sources : plugins
  shared_module(
    name, sources,
    name_prefix: '',
    link_with: plugin_common,
    dependencies: shared,
    install: true,
    install_dir: plugin_dir,
  )
endforeach

# For a program that has them built in, each as NAME_plugin.
linked_plugins = []
foreach name : ['highway', 'iio', 'modbus', 'mtl838b']
  linked_plugins += static_library(
    'linked_' + name, plugins[name],
    c_args: '-Dmtl838d_plugin=@0@_plugin'.format(name),
    link_with: plugin_common,
    dependencies: shared,
  )
endforeach
