program_sources += files('cli.c', 'file.c')
