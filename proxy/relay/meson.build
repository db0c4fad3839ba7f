program_sources += files(
  'caller.c', 'carried_policy.c', 'choice.c', 'cohort.c', 'correlation.c', 'delivery.c', 'headers.c', 'inbound.c',
  'journal.c', 'learning.c', 'opening.c', 'outbound.c', 'overload.c', 'peer_answer.c', 'relay.c', 'sealing.c',
  'selection.c', 'state.c', 'target.c', 'transaction.c')
