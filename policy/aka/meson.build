library_sources += files('aka.c', 'kdf.c', 'milenage.c', 'nas.c', 'nia2.c', 'read.c')
