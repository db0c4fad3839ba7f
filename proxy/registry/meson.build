program_sources += files('call.c', 'change_command.c', 'changes.c', 'command.c', 'discovery.c',
                         'messages.c', 'profiles.c', 'requester.c', 'results.c', 'settings.c', 'subscriptions.c', 'token.c')
commands += ['registry', 'grant']
