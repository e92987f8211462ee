/** Finding the other nodes: the lease manager, and each directory's leader. */
@NullMarked
package dev.berth.client.cluster;

import org.jspecify.annotations.NullMarked;
