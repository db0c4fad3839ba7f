/* systemd's notification protocol, sd_notify(3). It is one datagram, which is not worth linking libsystemd.
 */
#pragma once

/* Sends `state`, such as "READY=1", to the socket in NOTIFY_SOCKET. Without that variable it does nothing. */
void supervisor_notify(const char *state);
