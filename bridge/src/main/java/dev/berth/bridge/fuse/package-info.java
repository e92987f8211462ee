/**
 * A volume as a Linux mount, in the kernel's own FUSE protocol ({@code linux/fuse.h}).
 *
 * <p>{@link dev.berth.bridge.fuse.Mount} attaches a {@code Device} to a {@code Mountpoint}. A
 * {@code Session}'s threads read requests from it, and the {@code Dispatcher} hands each to one of
 * the {@code Operations} classes. The kernel checks permissions. {@code KernelCaches} decides what
 * it may cache, and takes that back before another node changes it.
 */
@NullMarked
package dev.berth.bridge.fuse;

import org.jspecify.annotations.NullMarked;
