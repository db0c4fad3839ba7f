library_sources += files('agreement.c', 'claim.c', 'claim_read.c', 'convert.c', 'export.c', 'import.c', 'mapping.c',
                         'operations.c', 'path_pattern.c')
