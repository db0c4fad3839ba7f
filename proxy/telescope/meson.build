program_sources += files('labels.c', 'mapping.c', 'rewriting.c')
