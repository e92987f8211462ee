/**
 * Leases in a ZooKeeper ensemble. A Berth session is one ZooKeeper session, and a lease is an
 * ephemeral znode of it. {@link dev.berth.lease.zookeeper.Layout} lists what is stored.
 */
@NullMarked
package dev.berth.lease.zookeeper;

import org.jspecify.annotations.NullMarked;
