/**
 * A node's local disk. {@link dev.berth.prt.cache.DiskCache} keeps pages of data objects, as they
 * are stored, in files that any number of processes read without a lock; whoever adds or removes
 * one holds the {@link dev.berth.prt.cache.CacheIndex}. {@link dev.berth.prt.cache.SpillArea} holds
 * packs that wait for the store.
 */
@NullMarked
package dev.berth.prt.cache;

import org.jspecify.annotations.NullMarked;
