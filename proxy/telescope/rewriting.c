/* Puts telescopic FQDNs in place of partners' names (TS 29.500 6.1.4.3.2). */
#include "rewrite/hosts.h"
#include "telescope/telescope.h"

typedef struct {
    telescope *telescope;
    const config *config;
} rewriting;

static host_verdict replace_name(slice host, host_place place, void *data, buffer *out, fault *fault UNUSED)
{
    const rewriting *self = data;
    if (place == HOST_IN_TEXT || !telescope_append_label(self->telescope, self->config, host, out))
        return HOST_KEPT;
    buffer_append_byte(out, '.');
    buffer_append(out, slice_of(self->config->fqdn));
    return HOST_REPLACED;
}

bool telescope_rewrite(telescope *telescope, const config *config, message *message, arena *arena,
                       fault *fault)
{
    host_rewriter rewriter = {replace_name, &(rewriting){telescope, config}};
    return hosts_rewrite(&rewriter, message, config->limits.content, arena, fault);
}
