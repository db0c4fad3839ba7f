library_sources += files('content.c', 'gzip.c', 'media_type.c', 'message.c', 'multipart.c', 'plmn.c', 'uri.c')
