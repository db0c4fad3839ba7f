#include "n32/acquaintance.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char text[PATH_MAX];
} file_path;

/* Empty, and so no file's, if it is too long. */
static file_path locate(const n32_partner *partner, const char *name)
{
    file_path path;
    int size = snprintf(path.text, sizeof(path.text), "%s/n32/%s", partner->n32c->config->state_dir, name);
    if (size < 0 || (size_t)size >= sizeof(path.text))
        path.text[0] = '\0';
    return path;
}

void n32_acquaintance_remember(const n32_partner *partner)
{
    if (partner->instance->peer->initiate)
        return;
    file_path folder = locate(partner, "");
    file_path file = locate(partner, partner->instance->fqdn);
    int descriptor = -1;
    if (mkdir(folder.text, 0700) == 0 || errno == EEXIST)
        descriptor = open(file.text, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (descriptor >= 0)
        close(descriptor);
    else
        LOG(LOG_WARNING, "n32 handshake not recorded", LOG_STRING("path", file.text),
            LOG_STRING("cause", strerror(errno)));
}

void n32_acquaintance_forget(const n32_partner *partner)
{
    file_path file = locate(partner, partner->instance->fqdn);
    unlink(file.text);
}

bool n32_acquaintance_exists(const n32_partner *partner)
{
    file_path file = locate(partner, partner->instance->fqdn);
    return access(file.text, F_OK) == 0;
}
