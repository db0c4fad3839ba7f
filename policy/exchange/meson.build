library_sources += files('convert.c', 'mapping.c')
