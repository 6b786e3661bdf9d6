configure_file(
  input: 'version.h.in',
  output: 'version.h',
  configuration: {
    'version': meson.project_version(),
    'config_file': config_dir / 'mtl838d.conf',
    'plugin_dir': plugin_dir,
    'data_dir': data_dir,
  },
)

includes = include_directories('.', 'lib', '../include')
libraries = [libm, threads, libconfig, libcsv, libmodbus, libsystemd, jansson]

subdir('lib')
subdir('plugins')

subdir('daemon')
executable(
  'mtl838d', 'daemon/main.c',
  dependencies: [daemon_parts, dependency('dl')],
  install: true,
)

subdir('ctl')
executable(
  'mtl838ctl', ctl_sources,
  link_with: linked_plugins,
  dependencies: [shared, archive, dependency('ncursesw')],
  install: true,
)

subdir('sim')
executable('mtl838-sim', sim_sources, dependencies: shared, install: true)

if with_web
  subdir('web')
  executable('mtl838-web', web_sources, dependencies: [web_parts, microhttpd], install: true)
endif
