program_sources += files(
  'bundle.c', 'cache.c', 'call.c', 'discovery.c', 'errands.c', 'hearsay.c', 'holding.c', 'key.c', 'nrf.c',
  'profile.c', 'registration.c', 'report.c', 'result.c', 'subscription.c', 'view.c')
