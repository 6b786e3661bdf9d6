if get_option('fuzzers')
  subdir('fuzz')
endif

cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

unit_tests = [
  'base/time_text', 'daemon/log/event_list', 'daemon/log/limit', 'daemon/shadow/tally',
  'base/network', 'base/text', 'config/delays',
  'config/dump', 'config/filters', 'modbus/ascii', 'modbus/shared_line',
  'modbus/stream', 'modbus/transaction',
  'receiver/format', 'receiver/request', 'sensor/curves', 'store/record',
  'modbus/echo', 'modbus/fifo', 'receiver/filter', 'receiver/hardware', 'store/force_record', 'store/unit_record',
]
foreach name : unit_tests
  test(
    name,
    executable(
      'test_' + name.underscorify(),
      'unit' / name + '.c',
      include_directories: 'unit',
      dependencies: [daemon_parts, cmocka],
    ),
    workdir: meson.project_source_root(),
    timeout: 120,
  )
endforeach

subdir('bench')
subdir('simulation')

foreach name, plugin : {'lost_modules': 'common', 'transmitter_scan': 'highway', 'unit': 'mtl838b'}
  test(
    'plugins' / name,
    executable(
      'test_' + name, 'unit/plugins' / name + '.c', '../src/plugins' / plugin / name + '.c',
      include_directories: 'unit',
      dependencies: [shared, cmocka],
    ),
  )
endforeach

foreach name : ['sim/cable', 'modbus/takeover']
  test(
    name,
    executable(
      'test_' + name.underscorify(), 'unit' / name + '.c', '../src/sim/wire/cable.c',
      include_directories: 'unit',
      dependencies: [shared, cmocka],
    ),
    timeout: 120,
  )
endforeach

foreach name : ['acromag_module', 'acromag_request']
  test(
    'sim' / name,
    executable(
      'test_' + name, 'unit/sim' / name + '.c', acromag_sources,
      include_directories: 'unit',
      dependencies: [shared, cmocka],
    ),
  )
endforeach

if with_web
  test(
    'web/history',
    executable(
      'test_web_history', 'unit/web/history.c',
      include_directories: 'unit',
      dependencies: [web_parts, cmocka],
    ),
    timeout: 120,
  )
endif

# Preloaded by the system tests, ahead of the sanitizers' runtime.
foreach name : ['faults', 'names', 'sysfs', 'wall_clock']
  shared_module(
    name, 'support' / name + '.c', name == 'faults' ? 'support/rs485_driver.c' : [],
    name_prefix: '',
    dependencies: [libmodbus.partial_dependency(compile_args: true), dependency('dl')],
    gnu_symbol_visibility: 'default',
    override_options: ['b_sanitize=none'],
  )
endforeach
