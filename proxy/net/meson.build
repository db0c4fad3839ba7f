program_sources += files('address.c', 'hosts.c', 'listener.c', 'loop.c', 'resolver.c', 'tls.c', 'tls_identity.c')
