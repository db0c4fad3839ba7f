library_sources += files('jwk.c', 'jws.c', 'key.c')
