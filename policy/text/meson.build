library_sources += files('base64.c', 'encoding.c', 'vector.c')
