library_sources += files('hosts.c', 'json_hosts.c', 'opaque_name.c', 'splice.c')
