scdoc = find_program('scdoc', required: get_option('man'))
if not scdoc.found()
  subdir_done()
endif

pages = [
  'mtl838d.8', 'mtl838d.conf.5', 'mtl838d-io-list.5', 'mtl838d-profile.5',
  'mtl838ctl.1', 'mtl838ctl-json.5', 'mtl838-sim.1',
]
if with_web
  pages += 'mtl838-web.8'
endif
# scdoc leaves out the first line that asks man to run tbl for a page's tables.
foreach page : pages
  custom_target(
    page,
    input: ['tables.roff', page + '.scd'],
    output: page,
    command: ['sh', '-c', 'cat "$1" && "$0" <"$2"', scdoc, '@INPUT@'],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
