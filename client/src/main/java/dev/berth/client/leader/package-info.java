/**
 * The file system's semantics, as run by the node that leads a directory. {@link
 * dev.berth.client.leader.Leader} runs each request as one transaction, which reads like blocking
 * code but never blocks.
 */
@NullMarked
package dev.berth.client.leader;

import org.jspecify.annotations.NullMarked;
