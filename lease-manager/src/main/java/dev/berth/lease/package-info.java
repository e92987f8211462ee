/**
 * Who leads which directory. By default an {@link dev.berth.lease.Election} through the store picks
 * the one process that may grant leases, and its {@link dev.berth.lease.LeaseTable} grants them.
 * ZooKeeper can stand in for both.
 *
 * <p>Leases make reads fresh and writes fast. They do not make writes safe: journals do that.
 */
@NullMarked
package dev.berth.lease;

import org.jspecify.annotations.NullMarked;
