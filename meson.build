project(
  'mtl838d', 'c',
  version: '0.3.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-fvisibility=hidden', '-fno-strict-aliasing',
  '-ffunction-sections', '-fdata-sections',
  cc.get_supported_arguments(
    '-Wconversion', '-Wno-sign-conversion', '-Wshadow', '-Wstrict-prototypes',
    '-Wmissing-prototypes', '-Wformat=2', '-Wno-format-nonliteral', '-Wno-format-truncation',
    '-Wundef', '-Wvla', '-Wwrite-strings', '-Wimplicit-fallthrough',
  ),
  language: 'c',
)
add_project_link_arguments('-Wl,--gc-sections', language: 'c')

# Everything is placed under the prefix, even where systemd would only look elsewhere.
prefix = get_option('prefix')
config_dir = prefix / get_option('sysconfdir') / 'mtl838d'
plugin_dir = prefix / get_option('libdir') / 'mtl838d'
data_dir = prefix / get_option('datadir') / 'mtl838d'
doc_dir = prefix / get_option('datadir') / 'doc' / 'mtl838d'

libm = cc.find_library('m')
threads = dependency('threads')
jansson = dependency('jansson', version: '>= 2.13')
libconfig = dependency('libconfig')
libcsv = cc.find_library('csv', has_headers: 'csv.h')
libmodbus = dependency('libmodbus')
libsystemd = dependency('libsystemd', version: '>= 248')

# Only mtl838-web needs these.
microhttpd = dependency('libmicrohttpd', version: '>= 0.9.71', required: get_option('web'))
sqlite = dependency('sqlite3', version: '>= 3.24', required: get_option('web'))
with_web = microhttpd.found() and sqlite.found()

subdir('src')
subdir('conf')
subdir('man')
subdir('systemd')
subdir('tests')

install_subdir('data/profiles', install_dir: data_dir)
install_subdir('docs', strip_directory: true, install_dir: doc_dir)
# The installed README stands beside the guides, without the sources, so its links must change.
# Meson would turn a backslash in these patterns into a slash.
custom_target(
  input: 'README.md',
  output: 'README.md',
  command: [
    'sed', '-E',
    '-e', 's|][(]docs/|](|g',
    '-e', 's|conf/][(]conf[)]|examples/](examples)|',
    '-e', 's|][(]conf/|](examples/|g',
    '-e', '/][(](man[/]|src[/]|CONTRIBUTING)/ { s|[[]||; s|][(][^)]*[)]|| }',
    '@INPUT@',
  ],
  capture: true,
  install: true,
  install_dir: doc_dir,
)
install_headers('include/mtl838d/plugin.h', subdir: 'mtl838d')
import('pkgconfig').generate(
  name: 'mtl838d',
  description: 'For plugins that give readings to mtl838d',
  requires: ['libconfig', 'libsystemd'],
  variables: {'plugindir': plugin_dir},
)
