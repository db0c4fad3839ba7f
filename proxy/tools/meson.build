program_sources += files(
  'audit.c', 'audit_report.c', 'check.c', 'command.c', 'explain.c', 'generate.c', 'har.c', 'marked.c',
  'recording.c', 'splitter.c', 'terminal.c', 'workbench.c')
commands += 'policy'
