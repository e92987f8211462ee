/**
 * NFS version 3 and its MOUNT protocol (RFC 1813). {@code NfsProgram} has the table of procedures.
 * Each call is one {@code Request}, which holds it to its export and makes it durable before the
 * reply. The server keeps nothing that a client needs, so any node can take over from any other.
 */
@NullMarked
package dev.berth.bridge.nfs;

import org.jspecify.annotations.NullMarked;
