program_sources += files(
  'authenticate.c', 'bind.c', 'call.c', 'capabilities.c', 'command.c', 'discover.c', 'settings.c', 'udm.c')
commands += 'probe'
