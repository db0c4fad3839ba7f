program_sources += files(
  'check.c', 'command.c', 'explain.c', 'har.c', 'marked.c', 'recording.c', 'splitter.c', 'terminal.c',
  'workbench.c')
commands += 'policy'
