library_sources += files('content_key.c', 'jwe.c', 'jwk.c', 'jws.c', 'key.c')
