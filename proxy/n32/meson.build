program_sources += files(
  'acquaintance.c', 'body.c', 'bridge.c', 'call.c', 'capability.c', 'channel.c', 'context.c', 'errand.c', 'initiator.c',
  'initiator_parameters.c', 'n32c.c', 'parameters.c', 'partner.c', 'policies.c', 'report.c', 'responder.c',
  'responder_parameters.c', 'schedule.c', 'termination.c', 'terms.c', 'view.c')
