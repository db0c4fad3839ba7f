#include "runtime/supervisor.h"

#include <errno.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "observe/log.h"

/* Returns 0 or an errno value. */
static int send_datagram(const char *path, const char *text)
{
    struct sockaddr_un to = {.sun_family = AF_UNIX};
    size_t size = strnlen(path, sizeof(to.sun_path));
    if (size == sizeof(to.sun_path))
        return ENAMETOOLONG;
    memcpy(to.sun_path, path, size);
    if (path[0] == '@') /* an abstract socket */
        to.sun_path[0] = '\0';
    int descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (descriptor < 0)
        return errno;
    socklen_t length = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size);
    int error = sendto(descriptor, text, strlen(text), 0, (struct sockaddr *)&to, length) < 0 ? errno : 0;
    close(descriptor);
    return error;
}

void supervisor_notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    int error = path && path[0] ? send_datagram(path, state) : 0;
    if (error)
        LOG(LOG_WARNING, "cannot write to NOTIFY_SOCKET", LOG_STRING("cause", strerror(error)));
}
