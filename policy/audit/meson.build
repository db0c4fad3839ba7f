library_sources += files('audit.c', 'known.c', 'leaks.c', 'signs.c', 'usage.c', 'values.c')
