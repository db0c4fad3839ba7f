program_sources += files('catalog.c', 'view.c', 'policies.c', 'policy_files.c', 'peer_sets.c', 'allow_list.c')
