library_sources += files('access.c', 'change.c', 'grant.c', 'issue.c', 'proof.c', 'public.c', 'standing.c',
                         'withdrawals.c')
install_headers('../../include/sepp/grant.h', subdir: 'sepp')
