# The commands of mtl838ctl, in the order of its help. Each is commands/NAME.c, which defines
# NAME_command. The parser, the help and the shell's completion all follow from this list.
commands = [
  'status',
  'inputs',
  'events',
  'monitor',
  'trace',
  'shadow',
  'metrics',
  'dump',
  'diff',
  'confirm',
  'apply',
  'reset',
  'reload',
  'force',
  'release',
  'loop_check',
  'report',
  'scale',
  'map',
  'export',
  'columns',
  'clone',
  'push',
  'compare',
  'backup',
  'restore',
  'survey',
  'scan',
  'read',
]

archive = declare_dependency(sources: files('archive.c'), dependencies: dependency('libarchive'))

ctl_sources = files(
  'address_range.c',
  'ask_daemon.c',
  'change_receivers.c',
  'cloned_unit.c',
  'command_line.c',
  'command_table.c',
  'config_file.c',
  'forcing.c',
  'former_settings.c',
  'hardware_unit.c',
  'help.c',
  'input_argument.c',
  'leftovers.c',
  'line_candidates.c',
  'loop_step.c',
  'main.c',
  'options.c',
  'output/changes.c',
  'output/channel_table.c',
  'output/frame_text.c',
  'output/input_cells.c',
  'output/loop_record.c',
  'output/pcap.c',
  'output/progress.c',
  'output/register_table.c',
  'output/statistics.c',
  'output/terminal.c',
  'output/trend.c',
  'scan/identify.c',
  'scan/probe.c',
  'scan/search.c',
  'scan/source_text.c',
  'snapshot.c',
  'source_terminals.c',
  'survey/line_search.c',
  'survey/polls.c',
  'survey/tap.c',
  'unit_source.c',
)
command_entries = ''
foreach name : commands
  ctl_sources += files('commands' / name + '.c')
  command_entries += ' ENTRY(@0@_command)'.format(name)
endforeach

configure_file(
  input: 'command_list.h.in',
  output: 'command_list.h',
  configuration: {'entries': command_entries, 'count': commands.length()},
)
