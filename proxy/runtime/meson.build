program_sources += files('hub.c', 'trust.c')
