/** {@code berth serve --nfs} with the Linux kernel's client, libnfs and rpcbind. */
@NullMarked
package dev.berth.blackbox.nfs;

import org.jspecify.annotations.NullMarked;
