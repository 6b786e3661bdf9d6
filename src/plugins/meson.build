kit = static_library('kit', 'kit/kit.c', dependencies: shared, pic: true)

plugins = {
  'file': files('file/file.c'),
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
